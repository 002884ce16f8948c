// Equations 2–4 in plain float64. Every plan is held to these, whatever found it.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { type Complex, polar } from "../model/complex.ts";
import { type ComplexArray, fromPairs, zeros } from "./complex-array.ts";
import { embed } from "./complex-matrix.ts";
import type { Channels, Plan, Problem, RisSetting } from "./problem.ts";

/** The diagonal of Φ for a pattern of state indices. */
export function reflectionOfPattern(pattern: ArrayLike<number>, states: readonly Complex[]): ComplexArray {
  return fromPairs(Array.from(pattern, (state) => states[state]!));
}

/** The diagonal of Φ, or null for no reflected path. */
export function reflectionOf(ris: RisSetting | null, states: readonly Complex[] = []): ComplexArray | null {
  if (ris === null) return null;
  if ("states" in ris) return reflectionOfPattern(ris.states, states);
  return fromPairs(ris.phasesRad.map((phaseRad) => polar(1, phaseRad)));
}

/** Equation 2 for one neighbour: H + GΦG̃, Nr × Nt. */
export function effectiveChannel(channels: Channels, cell: number, reflection: ComplexArray | null): ComplexArray {
  const { rxAntennas, txAntennas, elements, direct, risToCell, cellToRis } = channels;
  const size = rxAntennas * txAntennas;
  const { re, im } = zeros(size);
  re.set(direct.re.subarray(cell * size, (cell + 1) * size));
  im.set(direct.im.subarray(cell * size, (cell + 1) * size));
  if (reflection === null) return { re, im };

  for (let rx = 0; rx < rxAntennas; rx++) {
    const row = (cell * rxAntennas + rx) * elements;
    for (let m = 0; m < elements; m++) {
      const pathRe = risToCell.re[row + m]! * reflection.re[m]! - risToCell.im[row + m]! * reflection.im[m]!;
      const pathIm = risToCell.re[row + m]! * reflection.im[m]! + risToCell.im[row + m]! * reflection.re[m]!;
      for (let tx = 0; tx < txAntennas; tx++) {
        const feedRe = cellToRis.re[m * txAntennas + tx]!;
        const feedIm = cellToRis.im[m * txAntennas + tx]!;
        re[rx * txAntennas + tx]! += pathRe * feedRe - pathIm * feedIm;
        im[rx * txAntennas + tx]! += pathRe * feedIm + pathIm * feedRe;
      }
    }
  }
  return { re, im };
}

/** What a receiver's antennas hear of each stream, H·w, as embedded Nr × 1 matrices. */
export function arrivals(channel: ComplexArray, precoders: readonly (readonly Complex[])[]): Matrix[] {
  const txAntennas = precoders[0]?.length ?? 1;
  const matrix = embed(channel, channel.re.length / txAntennas, txAntennas);
  return precoders.map((precoder) => matrix.mmul(embed(fromPairs(precoder), txAntennas, 1)));
}

/** The MMSE combiner R⁻¹h for one of the arriving streams. R (equation 4) is `noise` plus all the others. */
export function combiner(heard: readonly Matrix[], stream: number, noise: Matrix): Matrix {
  const covariance = noise.clone();
  for (const [index, other] of heard.entries()) {
    if (index !== stream) covariance.add(other.mmul(other.transpose()));
  }
  return new CholeskyDecomposition(covariance).solve(heard[stream]!);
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

/** The rate that the radio supports to each of the plan's helpers, before any cap at its spare. */
export function linkRatesBps(problem: Problem, plan: Plan): number[] {
  const { channels, noiseW, bandwidthHz } = problem;
  const reflection = reflectionOf(plan.ris, problem.states);
  const precoders = plan.helpers.map(({ precoder }) => precoder);
  const noise = whiteNoise(channels.rxAntennas, noiseW);
  return plan.helpers.map(({ cell }, stream) =>
    streamRateBps(arrivals(effectiveChannel(channels, cell, reflection), precoders), stream, noise, bandwidthHz),
  );
}
