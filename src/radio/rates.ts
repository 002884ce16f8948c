// Equations 2–4 in plain float64. Every plan is held to these, whatever found it.
import { CholeskyDecomposition, Matrix, QrDecomposition } from "ml-matrix";
import { type Complex, polar } from "../model/complex.ts";
import { type ComplexArray, fromPairs, zeros } from "./complex-array.ts";
import { embed } from "./complex-matrix.ts";
import type { Channels, Plan, Problem, RisSetting, Schedule, Slot } from "./problem.ts";

function diagonal(length: number, coefficient: (element: number) => Complex): ComplexArray {
  const { re, im } = zeros(length);
  for (let m = 0; m < length; m++) {
    const value = coefficient(m);
    re[m] = value[0];
    im[m] = value[1];
  }
  return { re, im };
}

/** The diagonal of Φ for a pattern of state indices. */
export function reflectionOfPattern(pattern: ArrayLike<number>, states: readonly Complex[]): ComplexArray {
  return diagonal(pattern.length, (m) => states[pattern[m]!]!);
}

/** The diagonal of Φ, or null for no reflected path. */
export function reflectionOf(ris: RisSetting | null, states: readonly Complex[] = []): ComplexArray | null {
  if (ris === null) return null;
  if ("states" in ris) return reflectionOfPattern(ris.states, states);
  return diagonal(ris.phasesRad.length, (m) => polar(1, ris.phasesRad[m]!));
}

/** ΦG̃: what leaves each element of what each antenna sends. It is the same for every neighbour, and is stored Nt × M. */
export function reflectedFeed({ txAntennas, elements, cellToRis }: Channels, reflection: ComplexArray): ComplexArray {
  const { re, im } = zeros(txAntennas * elements);
  const { re: feedRe, im: feedIm } = cellToRis;
  for (let m = 0, at = 0; m < elements; m++) {
    const turnRe = reflection.re[m]!;
    const turnIm = reflection.im[m]!;
    for (let tx = 0; tx < txAntennas; tx++, at++) {
      re[tx * elements + m] = turnRe * feedRe[at]! - turnIm * feedIm[at]!;
      im[tx * elements + m] = turnRe * feedIm[at]! + turnIm * feedRe[at]!;
    }
  }
  return { re, im };
}

/** Equation 2 for one neighbour, from a `reflectedFeed`: H + G(ΦG̃), Nr × Nt. */
export function effectiveChannel(channels: Channels, cell: number, reflected: ComplexArray | null): ComplexArray {
  const { rxAntennas, txAntennas, elements, direct, risToCell } = channels;
  const size = rxAntennas * txAntennas;
  const { re, im } = zeros(size);
  re.set(direct.re.subarray(cell * size, (cell + 1) * size));
  im.set(direct.im.subarray(cell * size, (cell + 1) * size));
  if (reflected === null) return { re, im };

  const { re: pickupRe, im: pickupIm } = risToCell;
  const { re: feedRe, im: feedIm } = reflected;
  for (let rx = 0; rx < rxAntennas; rx++) {
    const rowStart = (cell * rxAntennas + rx) * elements;
    for (let tx = 0; tx < txAntennas; tx++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let pickup = rowStart, feed = tx * elements; pickup < rowStart + elements; pickup++, feed++) {
        sumRe += pickupRe[pickup]! * feedRe[feed]! - pickupIm[pickup]! * feedIm[feed]!;
        sumIm += pickupRe[pickup]! * feedIm[feed]! + pickupIm[pickup]! * feedRe[feed]!;
      }
      re[rx * txAntennas + tx]! += sumRe;
      im[rx * txAntennas + tx]! += sumIm;
    }
  }
  return { re, im };
}

/** Equation 2 for every neighbour: H + GΦG̃. */
export function effectiveChannels(channels: Channels, reflection: ComplexArray | null): ComplexArray[] {
  const reflected = reflection && reflectedFeed(channels, reflection);
  return Array.from({ length: channels.neighbours }, (_, cell) => effectiveChannel(channels, cell, reflected));
}

/** What a receiver's antennas hear of each stream, H·w, as embedded Nr × 1 matrices. */
export function arrivals(channel: ComplexArray, precoders: readonly (readonly Complex[])[]): Matrix[] {
  const txAntennas = precoders[0]?.length ?? 1;
  const matrix = embed(channel, channel.re.length / txAntennas, txAntennas);
  return precoders.map((precoder) => matrix.mmul(embed(fromPairs(precoder), txAntennas, 1)));
}

/**
 * The MMSE combiner R⁻¹h for one of the arriving streams. R (equation 4) is `noise` plus all the others. Forming it
 * would round the noise away beside strong interference, so this solves by least squares on its square root.
 */
export function combiner(heard: readonly Matrix[], stream: number, noise: Matrix): Matrix {
  const cholesky = new CholeskyDecomposition(noise);
  const noiseRoot = cholesky.lowerTriangularMatrix.transpose();
  const root = new Matrix(noise.rows + 2 * heard.length, noise.rows).setSubMatrix(noiseRoot, 0, 0);
  for (const [index, other] of heard.entries()) {
    if (index !== stream) root.setSubMatrix(other.transpose(), noise.rows + 2 * index, 0);
  }
  const whitened = noiseRoot.mmul(cholesky.solve(heard[stream]!));
  return new QrDecomposition(root).solve(new Matrix(root.rows, 2).setSubMatrix(whitened, 0, 0));
}

export function whiteNoise(rxAntennas: number, noiseW: number): Matrix {
  return Matrix.eye(2 * rxAntennas, 2 * rxAntennas, noiseW);
}

export function shannonBps(bandwidthHz: number, sinr: number): number {
  return (bandwidthHz * Math.log1p(sinr)) / Math.LN2;
}

/** Equation 3. */
export function streamRateBps(heard: readonly Matrix[], stream: number, noise: Matrix, bandwidthHz: number): number {
  const sinr = heard[stream]!.transpose().mmul(combiner(heard, stream, noise));
  return shannonBps(bandwidthHz, sinr.get(0, 0));
}

/** The reciprocal channel Hᵀ, Nt × Nr. */
export function transposed({ re, im }: ComplexArray, rxAntennas: number): ComplexArray {
  const txAntennas = re.length / rxAntennas;
  const source = (index: number): number => (index % rxAntennas) * txAntennas + Math.floor(index / rxAntennas);
  return { re: re.map((_, index) => re[source(index)]!), im: im.map((_, index) => im[source(index)]!) };
}

function ratesInSlot(
  problem: Problem,
  { direction, helpers }: Slot,
  effective: ReadonlyMap<number, ComplexArray>,
): number[] {
  const { channels, noiseW, bandwidthHz } = problem;
  if (direction === "up") {
    const precoders = helpers.map(({ precoder }) => precoder);
    const noise = whiteNoise(channels.rxAntennas, noiseW);
    return helpers.map(({ cell }, stream) =>
      streamRateBps(arrivals(effective.get(cell)!, precoders), stream, noise, bandwidthHz),
    );
  }
  const heard = helpers.flatMap(({ cell, precoder }) =>
    arrivals(transposed(effective.get(cell)!, channels.rxAntennas), [precoder]),
  );
  const noise = whiteNoise(channels.txAntennas, noiseW);
  return helpers.map((_, stream) => streamRateBps(heard, stream, noise, bandwidthHz));
}

/** The rate that the radio supports on each stream of each slot, while that slot is on the air. */
export function slotRatesBps(problem: Problem, { slots, ris }: Schedule): number[][] {
  const reflection = reflectionOf(ris, problem.states);
  const reflected = reflection && reflectedFeed(problem.channels, reflection);
  const cells = new Set(slots.flatMap(({ helpers }) => helpers.map(({ cell }) => cell)));
  const effective = new Map([...cells].map((cell) => [cell, effectiveChannel(problem.channels, cell, reflected)]));
  return slots.map((slot) => ratesInSlot(problem, slot, effective));
}

/** The rate that the radio supports to each of the plan's helpers, before any cap at its spare. */
export function linkRatesBps(problem: Problem, { helpers, ris }: Plan): number[] {
  return slotRatesBps(problem, { slots: [{ direction: "up", share: 1, helpers }], ris })[0]!;
}
