// Small complex vectors, one for each element or measurement. There are far too many to make a `Matrix` of each.
import type { Complex } from "../../../model/complex.ts";
import { block, type ComplexArray, energy, fromPairs, zeros } from "../../../radio/complex-array.ts";
import type { Channels } from "../../../radio/problem.ts";

/** Of one measurement: L × Nr × Nt. */
export type Shape = Pick<Channels, "neighbours" | "rxAntennas" | "txAntennas">;

const POWER_ITERATIONS = 12;

export function entriesIn({ neighbours, rxAntennas, txAntennas }: Shape): number {
  return neighbours * rxAntennas * txAntennas;
}

export function rowsOf(matrix: ComplexArray, width: number): ComplexArray[] {
  return Array.from({ length: matrix.re.length / width }, (_, row) => block(matrix, row, width));
}

/** One neighbour's Nr·Nt entries of each row, sharing their memory. */
export function linksOf(rows: readonly ComplexArray[], shape: Shape, cell: number): ComplexArray[] {
  return rows.map((row) => block(row, cell, shape.rxAntennas * shape.txAntennas));
}

export function meanEnergy(vectors: readonly ComplexArray[]): number {
  return vectors.reduce((total, vector) => total + energy(vector), 0) / vectors.length;
}

export function copyOf({ re, im }: ComplexArray): ComplexArray {
  return { re: re.slice(), im: im.slice() };
}

export function assign(target: ComplexArray, { re, im }: ComplexArray): void {
  target.re.set(re);
  target.im.set(im);
}

/** Adds a·bᵀ, or a·bᴴ with a `conjugate` of −1. */
export function addOuter(sum: ComplexArray, a: ComplexArray, b: ComplexArray, conjugate: 1 | -1 = 1): void {
  const columns = b.re.length;
  for (let row = 0; row < a.re.length; row++) {
    const re = a.re[row]!;
    const im = a.im[row]!;
    for (let column = 0; column < columns; column++) {
      sum.re[row * columns + column]! += re * b.re[column]! - conjugate * im * b.im[column]!;
      sum.im[row * columns + column]! += im * b.re[column]! + conjugate * re * b.im[column]!;
    }
  }
}

/** a + factor·b */
export function plus(a: ComplexArray, factor: Complex, b: ComplexArray): ComplexArray {
  const sum = copyOf(a);
  addOuter(sum, fromPairs([factor]), b);
  return sum;
}

export function scaled(factor: Complex, vector: ComplexArray): ComplexArray {
  return plus(zeros(vector.re.length), factor, vector);
}

/** matrix·vector, with the vector conjugated for a `conjugate` of −1. */
export function times(matrix: ComplexArray, vector: ComplexArray, conjugate: 1 | -1 = 1): ComplexArray {
  const columns = vector.re.length;
  const { re, im } = zeros(matrix.re.length / columns);
  for (let row = 0; row < re.length; row++) {
    for (let column = 0, at = row * columns; column < columns; column++, at++) {
      re[row]! += matrix.re[at]! * vector.re[column]! - conjugate * matrix.im[at]! * vector.im[column]!;
      im[row]! += matrix.im[at]! * vector.re[column]! + conjugate * matrix.re[at]! * vector.im[column]!;
    }
  }
  return { re, im };
}

/** directionᴴ·vector */
export function along(direction: ComplexArray, vector: ComplexArray): Complex {
  const { re, im } = times(vector, direction, -1);
  return [re[0]!, im[0]!];
}

/** Σ v·vᴴ */
export function gram(vectors: readonly ComplexArray[]): ComplexArray {
  const sum = zeros(vectors[0]!.re.length ** 2);
  for (const vector of vectors) addOuter(sum, vector, vector, -1);
  return sum;
}

/** The unit vector along which the vectors have the most energy, by power iteration. Zero if they have none. */
export function mainDirection(vectors: readonly ComplexArray[]): ComplexArray {
  const covariance = gram(vectors);
  let direction = vectors.reduce((strongest, vector) => (energy(vector) > energy(strongest) ? vector : strongest));
  for (let round = 0; round < POWER_ITERATIONS; round++) {
    direction = times(covariance, direction);
    const length = Math.sqrt(energy(direction)) || 1;
    for (let at = 0; at < direction.re.length; at++) {
      direction.re[at]! /= length;
      direction.im[at]! /= length;
    }
  }
  return direction;
}
