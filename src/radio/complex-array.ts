import type { Complex } from "../model/complex.ts";

/** Complex numbers as split parts. Matrices are stored row by row, and their shape travels beside them. */
export interface ComplexArray {
  readonly re: Float32Array | Float64Array;
  readonly im: Float32Array | Float64Array;
}

export function zeros(length: number): ComplexArray {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

export function fromPairs(pairs: readonly Complex[]): ComplexArray {
  return { re: Float64Array.from(pairs, ([re]) => re), im: Float64Array.from(pairs, ([, im]) => im) };
}

export function toPairs({ re, im }: ComplexArray): Complex[] {
  return Array.from(re, (real, index): Complex => [real, im[index]!]);
}

/** Block `index` of `length` entries, sharing the array's memory. */
export function block({ re, im }: ComplexArray, index: number, length: number): ComplexArray {
  const start = index * length;
  return { re: re.subarray(start, start + length), im: im.subarray(start, start + length) };
}

/** Σ |z|². */
export function energy({ re, im }: ComplexArray): number {
  let sum = 0;
  for (let index = 0; index < re.length; index++) sum += re[index]! ** 2 + im[index]! ** 2;
  return sum;
}
