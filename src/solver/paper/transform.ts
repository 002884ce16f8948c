// The quadratic transform (equation 12), and the subproblems that it yields. Precoders are in units of √power and
// signals in units of √noise: in watts the terms span twenty orders of magnitude.
import type { Complex } from "../../model/complex.ts";
import { block, type ComplexArray, energy, toPairs, zeros } from "../../radio/complex-array.ts";
import { extract } from "../../radio/complex-matrix.ts";
import type { Problem } from "../../radio/problem.ts";
import { arrivals, combiner, effectiveChannels, whiteNoise } from "../../radio/rates.ts";
import type { Affine, Subproblem, Term } from "./subproblem.ts";

/** The precoder of each selected cell (β = 1). The others' are zero, by constraint 5d. */
export type Precoders = ReadonlyMap<number, ComplexArray>;

/** A neighbour as P1 and P2 see it, while its auxiliary vector y stays fixed. */
export interface Receiver {
  readonly cell: number;
  readonly weight: number;
  readonly capNats: number;
  readonly auxiliary: ComplexArray;
  /** yᴴ·H_eff: what it hears from each transmit antenna. */
  readonly hears: ComplexArray;
}

/** yᴴ·H_eff·w for one stream, as offset + slope · (complex unknowns). */
interface Gain {
  readonly offset: Complex;
  readonly slope: ComplexArray;
}

function scaled({ re, im }: ComplexArray, reFactor: number, imFactor: number): ComplexArray {
  return { re: re.map((part) => part * reFactor), im: im.map((part) => part * imFactor) };
}

/** The product of two matrices that share a side of length `inner`. */
function multiply(left: ComplexArray, right: ComplexArray, inner: number): ComplexArray {
  const rows = left.re.length / inner;
  const columns = right.re.length / inner;
  const { re, im } = zeros(rows * columns);
  for (let row = 0; row < rows; row++) {
    for (let k = 0; k < inner; k++) {
      const leftRe = left.re[row * inner + k]!;
      const leftIm = left.im[row * inner + k]!;
      for (let column = 0; column < columns; column++) {
        const at = k * columns + column;
        re[row * columns + column]! += leftRe * right.re[at]! - leftIm * right.im[at]!;
        im[row * columns + column]! += leftRe * right.im[at]! + leftIm * right.re[at]!;
      }
    }
  }
  return { re, im };
}

function entrywise(a: ComplexArray, b: ComplexArray): ComplexArray {
  return {
    re: a.re.map((re, index) => re * b.re[index]! - a.im[index]! * b.im[index]!),
    im: a.re.map((re, index) => re * b.im[index]! + a.im[index]! * b.re[index]!),
  };
}

/** √(power / noise) · yᴴ·A, for a matrix A in the file's units. */
function combined({ powerW, noiseW }: Problem, auxiliary: ComplexArray, matrix: ComplexArray): ComplexArray {
  const scale = Math.sqrt(powerW / noiseW);
  return multiply(scaled(auxiliary, scale, -scale), matrix, auxiliary.re.length);
}

/** Updates 15 and 18, which are one formula: y = R⁻¹·H_eff·w + ε. Leaves out the cells that can add nothing. */
export function updateReceivers(problem: Problem, precoders: Precoders, reflection: ComplexArray | null): Receiver[] {
  const { channels, spareBps, bandwidthHz, powerW, noiseW, weights } = problem;
  const scale = Math.sqrt(powerW / noiseW);
  const epsilon = 1e-6 / Math.sqrt(channels.rxAntennas);
  const selected = [...precoders.keys()];
  const streams = [...precoders.values()].map(toPairs);
  const noise = whiteNoise(channels.rxAntennas, 1);
  const effective = effectiveChannels(channels, reflection);
  return usefulCells(problem).map((cell) => {
    const channel = effective[cell]!;
    const auxiliary = precoders.has(cell)
      ? extract(combiner(arrivals(scaled(channel, scale, scale), streams), selected.indexOf(cell), noise))
      : zeros(channels.rxAntennas);
    for (const index of auxiliary.re.keys()) auxiliary.re[index]! += epsilon;
    return {
      cell,
      weight: weights ? weights[cell]! / Math.max(...weights) : 1,
      capNats: (spareBps[cell]! * Math.LN2) / bandwidthHz,
      auxiliary,
      hears: combined(problem, auxiliary, channel),
    };
  });
}

/** The neighbours that have both spare and weight. */
export function usefulCells({ spareBps, weights }: Problem): number[] {
  return [...spareBps.keys()].filter((cell) => spareBps[cell]! > 0 && weights?.[cell] !== 0);
}

/** Re(factor × gain), over unknowns that are stored as real part, imaginary part, real part, … */
function realPart([factorRe, factorIm]: Complex, { offset, slope: { re, im } }: Gain): Affine {
  const slope = new Float64Array(2 * re.length);
  for (let index = 0; index < re.length; index++) {
    slope[2 * index] = factorRe * re[index]! - factorIm * im[index]!;
    slope[2 * index + 1] = -factorRe * im[index]! - factorIm * re[index]!;
  }
  return { offset: factorRe * offset[0] - factorIm * offset[1], slope };
}

/** Reads complex unknowns back from their real and imaginary parts in turn. */
export function toComplex(x: Float64Array): ComplexArray {
  return { re: x.filter((_, index) => index % 2 === 0), im: x.filter((_, index) => index % 2 === 1) };
}

/** Constraints 12 and 13: 2^(r/B) ≤ 1 + 2 Re(own gain) − ‖y‖² − Σ |other gains|². */
function term({ weight, capNats, auxiliary }: Receiver, gains: readonly Gain[], stream: number): Term {
  const { offset, slope } = realPart([2, 0], gains[stream]!);
  return {
    weight,
    capNats,
    signal: { offset: 1 + offset - energy(auxiliary), slope },
    leaks: gains.flatMap((gain, other) => (other === stream ? [] : [realPart([1, 0], gain), realPart([0, -1], gain)])),
  };
}

/** P1 (14) for a choice of helpers. The unknowns are their precoders, end to end. */
export function precoderProblem(helpers: readonly Receiver[]): Subproblem {
  const antennas = helpers[0]!.hears.re.length;
  const gain = ({ hears }: Receiver, stream: number): Gain => {
    const slope = zeros(helpers.length * antennas);
    slope.re.set(hears.re, stream * antennas);
    slope.im.set(hears.im, stream * antennas);
    return { offset: [0, 0], slope };
  };
  const terms = helpers.map((helper, own) =>
    term(
      helper,
      helpers.map((_, stream) => gain(helper, stream)),
      own,
    ),
  );
  const unknowns = 2 * helpers.length * antennas;
  return { unknowns, ballSize: unknowns, terms };
}

/** P2 (17). The unknowns are the diagonal of Φ. */
export function patternProblem(problem: Problem, receivers: readonly Receiver[], precoders: Precoders): Subproblem {
  const { rxAntennas, txAntennas, elements, direct, risToCell, cellToRis } = problem.channels;
  const streams = [...precoders.values()].map((precoder) => ({
    precoder,
    feed: multiply(cellToRis, precoder, txAntennas),
  }));
  const terms = [...precoders.keys()].map((cell, own) => {
    const receiver = receivers.find((candidate) => candidate.cell === cell)!;
    const straight = combined(problem, receiver.auxiliary, block(direct, cell, rxAntennas * txAntennas));
    const reflected = combined(problem, receiver.auxiliary, block(risToCell, cell, rxAntennas * elements));
    const gains = streams.map(({ precoder, feed }) => ({
      offset: toPairs(multiply(straight, precoder, txAntennas))[0]!,
      slope: entrywise(reflected, feed),
    }));
    return term(receiver, gains, own);
  });
  return { unknowns: 2 * elements, ballSize: 2, terms };
}
