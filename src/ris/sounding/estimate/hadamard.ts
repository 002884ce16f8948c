// Hadamard matrices of orders that lie close together: one of Paley's, doubled by Sylvester's construction.
// Powers of two alone would take 1,024 measurements for 512 elements.
import { block, type ComplexArray } from "../../../radio/complex-array.ts";

/** Paley's construction gives order p + 1 for a prime p ≡ 3 (mod 4). */
const PRIMES = [3, 11, 19, 43, 59, 67, 71, 79, 83, 103];

/** The Kronecker product of Sylvester's matrix and `core`. Its first column is all ones. */
export interface Hadamard {
  readonly order: number;
  readonly core: readonly (readonly number[])[];
}

function paley(prime: number): number[][] {
  const squares = new Set(Array.from({ length: prime - 1 }, (_, index) => (index + 1) ** 2 % prime));
  const sign = (row: number, column: number): number =>
    row === 0 || column === 0 || squares.has((column - row + prime) % prime) ? 1 : -1;
  const indices = Array.from({ length: prime + 1 }, (_, index) => index);
  return indices.map((row) => indices.map((column) => sign(row, column)));
}

export function hadamardOfAtLeast(columns: number): Hadamard {
  const orders = PRIMES.map((prime) => (prime + 1) * 2 ** Math.max(0, Math.ceil(Math.log2(columns / (prime + 1)))));
  const order = Math.min(...orders);
  return { order, core: paley(PRIMES[orders.indexOf(order)]!) };
}

/** 1 or −1. */
export function signAt({ core }: Hadamard, row: number, column: number): number {
  const size = core.length;
  let sign = core[row % size]![column % size]!;
  for (let shared = Math.floor(row / size) & Math.floor(column / size); shared > 0; shared &= shared - 1) sign = -sign;
  return sign;
}

/** Multiplies by Sylvester's matrix, whose entries here stand for runs of `run` values. */
function butterflies(values: ComplexArray["re"], run: number): void {
  for (let half = run; half < values.length; half *= 2) {
    for (let start = 0; start < values.length; start += 2 * half) {
      for (let at = start; at < start + half; at++) {
        const other = values[at + half]!;
        values[at + half] = values[at]! - other;
        values[at]! += other;
      }
    }
  }
}

/** Replaces Y, which has `order` rows, by HᵀY / order: the weight of each column of H in it. */
export function correlate({ order, core }: Hadamard, rows: ComplexArray): void {
  const width = rows.re.length / order;
  const run = core.length * width;
  const sums = new Float64Array(run);
  for (const part of ["re", "im"] as const) {
    butterflies(rows[part], run);
    for (let group = 0; group < order / core.length; group++) {
      const values = block(rows, group, run)[part];
      sums.fill(0);
      for (const [row, signs] of core.entries()) {
        for (const [column, sign] of signs.entries()) {
          const weight = sign / order;
          for (let at = 0; at < width; at++) sums[column * width + at]! += weight * values[row * width + at]!;
        }
      }
      values.set(sums);
    }
  }
}
