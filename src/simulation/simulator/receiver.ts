// Equations 3 and 4 on flat arrays of real and imaginary parts in turn. Helpers measure every stream at every
// heartbeat, so the judge cannot afford a general matrix library. It shares no code with what it judges, either.
import type { ComplexArray } from "../../radio/complex-array.ts";

/** What each of a receiver's antennas hears of one stream. */
export type Arrival = Float64Array;
/** A Hermitian matrix, row by row. */
export type Covariance = Float64Array;

/** H·w, for a channel whose rows are the receiver's antennas. */
export function arrivalOf({ re, im }: ComplexArray, precoder: readonly number[]): Arrival {
  const columns = precoder.length / 2;
  const arrival = new Float64Array((2 * re.length) / columns);
  for (let entry = 0; entry < re.length; entry++) {
    const row = 2 * Math.floor(entry / columns);
    const column = 2 * (entry % columns);
    arrival[row]! += re[entry]! * precoder[column]! - im[entry]! * precoder[column + 1]!;
    arrival[row + 1]! += re[entry]! * precoder[column + 1]! + im[entry]! * precoder[column]!;
  }
  return arrival;
}

export function silence(antennas: number): Covariance {
  return new Float64Array(2 * antennas * antennas);
}

/** Adds weight × h·hᴴ. */
export function addArrival(covariance: Covariance, arrival: Arrival, weight: number): void {
  for (let row = 0, at = 0; row < arrival.length; row += 2) {
    const re = weight * arrival[row]!;
    const im = weight * arrival[row + 1]!;
    for (let column = 0; column < arrival.length; column += 2, at += 2) {
      covariance[at]! += re * arrival[column]! + im * arrival[column + 1]!;
      covariance[at + 1]! += im * arrival[column]! - re * arrival[column + 1]!;
    }
  }
}

export function addCovariance(total: Covariance, part: Covariance, weight: number): void {
  for (let at = 0; at < total.length; at++) total[at]! += weight * part[at]!;
}

/** hᴴ(σ²I + R)⁻¹h: the SINR behind an MMSE combiner, by Gaussian elimination. It overwrites `unwanted`, which is R. */
export function mmseSinr(wanted: Arrival, unwanted: Covariance, noiseW: number): number {
  const width = wanted.length;
  const rest = wanted.slice();
  let sinr = 0;
  for (let pivot = 0; pivot < width; pivot += 2) {
    const pivotRow = (pivot / 2) * width;
    // R has no negative pivot but by rounding, beside interference that is far above the noise.
    const powerW = noiseW + Math.max(0, unwanted[pivotRow + pivot]!);
    sinr += (rest[pivot]! ** 2 + rest[pivot + 1]! ** 2) / powerW;
    for (let lower = pivot + 2; lower < width; lower += 2) {
      const row = (lower / 2) * width;
      const re = unwanted[row + pivot]! / powerW;
      const im = unwanted[row + pivot + 1]! / powerW;
      rest[lower]! -= re * rest[pivot]! - im * rest[pivot + 1]!;
      rest[lower + 1]! -= re * rest[pivot + 1]! + im * rest[pivot]!;
      for (let column = pivot + 2; column < width; column += 2) {
        unwanted[row + column]! -= re * unwanted[pivotRow + column]! - im * unwanted[pivotRow + column + 1]!;
        unwanted[row + column + 1]! -= re * unwanted[pivotRow + column + 1]! + im * unwanted[pivotRow + column]!;
      }
    }
  }
  return sinr;
}
