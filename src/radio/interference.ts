// Other cut cells count as noise. A helper measures them as a covariance: Nr × Nr, real and imaginary parts in turn.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Complex } from "../model/complex.ts";
import { pairUp, sum } from "../model/plan.ts";
import { type ComplexArray, fromPairs, toPairs } from "./complex-array.ts";
import { embed, extract } from "./complex-matrix.ts";
import type { Channels } from "./problem.ts";
import { arrivals, transposed, whiteNoise } from "./rates.ts";

export type Covariance = readonly number[];

/**
 * Plans allow for this share of the mean interference on top of it, from any direction, since other cut cells change
 * their plans too.
 */
const HEADROOM = 0.25;
/** A change this far below the noise is covered by the ordinary margin. */
const NEGLIGIBLE = 0.002;

function headroomW(covariance: Covariance): number {
  const antennas = Math.sqrt(covariance.length / 2);
  const diagonal = Array.from({ length: antennas }, (_, index) => covariance[2 * index * (antennas + 1)]!);
  return antennas === 0 ? 0 : (HEADROOM * Math.max(0, sum(diagonal))) / antennas;
}

/**
 * Whether plans made for the `planned` interference may promise too much, or carry too little, under the `measured`
 * one.
 */
export function interferenceMoved(planned: Covariance, measured: Covariance, noiseW: number): boolean {
  const longer = planned.length > measured.length ? planned : measured;
  const distanceW = Math.hypot(...longer.map((_, index) => (planned[index] ?? 0) - (measured[index] ?? 0)));
  return distanceW > headroomW(planned) + NEGLIGIBLE * noiseW;
}

/** V·f(Λ)·Vᵀ of the symmetric part, for a positive f. Unlike a Cholesky factor, that keeps an embedded matrix embedded. */
function mapEigenvalues(matrix: Matrix, map: (eigenvalue: number) => number): Matrix {
  const symmetric = Matrix.add(matrix, matrix.transpose()).div(2);
  const { eigenvectorMatrix, realEigenvalues } = new EigenvalueDecomposition(symmetric, { assumeSymmetric: true });
  // As a product of two halves the result is symmetric to the last bit, which a Cholesky decomposition insists on.
  const half = eigenvectorMatrix.mulRowVector(realEigenvalues.map((eigenvalue) => Math.sqrt(map(eigenvalue))));
  return half.mmul(half.transpose());
}

/**
 * The covariance of noise and interference at one helper, in the form of `embed`. Negative eigenvalues, which only a
 * faulty measurement has, count as zero.
 */
export function noiseWith(covariance: Covariance, rxAntennas: number, noiseW: number): Matrix {
  if (covariance.length === 0) return whiteNoise(rxAntennas, noiseW);
  const floorW = noiseW + headroomW(covariance);
  const measured = embed(fromPairs(pairUp(covariance)), rxAntennas, rxAntennas).div(floorW);
  return mapEigenvalues(measured, (eigenvalue) => (1 + Math.max(0, eigenvalue)) * floorW);
}

/** Multiplies each neighbour's Nr × `columns` block by that neighbour's filter. */
function filtered(blocks: ComplexArray, filters: readonly ComplexArray[], rows: number, columns: number): ComplexArray {
  const re = new Float32Array(blocks.re.length);
  const im = new Float32Array(blocks.re.length);
  for (const [cell, filter] of filters.entries()) {
    for (let entry = 0; entry < rows * rows; entry++) {
      const gainRe = filter.re[entry]!;
      const gainIm = filter.im[entry]!;
      const to = (cell * rows + Math.floor(entry / rows)) * columns;
      const from = (cell * rows + (entry % rows)) * columns;
      for (let column = 0; column < columns; column++) {
        re[to + column]! += gainRe * blocks.re[from + column]! - gainIm * blocks.im[from + column]!;
        im[to + column]! += gainRe * blocks.im[from + column]! + gainIm * blocks.re[from + column]!;
      }
    }
  }
  return { re, im };
}

function whiteningFilter(noise: Matrix, noiseW: number): Matrix {
  return mapEigenvalues(Matrix.div(noise, noiseW), (value) => value ** -0.5);
}

/**
 * The precoder that does on a helper's real channel what this one does on its whitened channel F·H. That is Fᵀ times it,
 * which takes no more power, and sends less toward the cells that the helper hears.
 */
export function beforeWhitening(precoder: readonly Complex[], noise: Matrix, noiseW: number): Complex[] {
  const filter = transposed(extract(whiteningFilter(noise, noiseW)), precoder.length);
  return toPairs(extract(arrivals(filter, [precoder])[0]!));
}

/** Channels that give the same rates in white noise of `noiseW` as the real ones do in each neighbour's `noises`. */
export function whiten(channels: Channels, noises: readonly Matrix[], noiseW: number): Channels {
  const { rxAntennas, txAntennas, elements } = channels;
  const filters = noises.map((noise) => extract(whiteningFilter(noise, noiseW)));
  return {
    ...channels,
    direct: filtered(channels.direct, filters, rxAntennas, txAntennas),
    risToCell: filtered(channels.risToCell, filters, rxAntennas, elements),
  };
}
