// Small Hermitian matrices, n × n, row by row.
import { abs2, addScaled, Complexes, complex, conj, inner, re, scale, sub } from "./complex";

/** Each squaring doubles the gap between the eigenvalues. After these, even n equal ones overstate by under 10⁻⁶. */
const MAX_SQUARINGS = 22;

/** Overwrites `vector` with matrix⁻¹ · vector. Reads the matrix's lower triangle, and leaves its Cholesky factor there. */
export function solveInPlace(matrix: Complexes, vector: Complexes, n: i32, smallestPivot: f64): void {
  for (let i = 0; i < n; i++) {
    const row = i * n;
    for (let j = 0; j < i; j++) {
      matrix[row + j] = scale(sub(matrix[row + j], inner(matrix, j * n, matrix, row, j)), re(matrix[j * n + j]));
    }
    const pivot = re(matrix[row + i]) - re(inner(matrix, row, matrix, row, i));
    // The diagonal holds reciprocals, and the forward substitution runs on the conjugate, so that both use `inner`.
    const reciprocal = 1 / sqrt(max(pivot, smallestPivot));
    matrix[row + i] = complex(reciprocal, 0);
    vector[i] = scale(sub(conj(vector[i]), inner(matrix, row, vector, 0, i)), reciprocal);
  }
  for (let i = n - 1; i >= 0; i--) {
    const solved = scale(vector[i], re(matrix[i * n + i]));
    addScaled(vector, 0, scale(solved, -1), matrix, i * n, i);
    vector[i] = conj(solved);
  }
}

/** Finds the largest eigenvalue of positive semidefinite matrices, from above, by squaring them again and again. */
export class Eigensolver {
  /** The input, which `solve` overwrites. */
  matrix: Complexes;
  /** The eigenvector, of length 1, or zero for a zero matrix. */
  vector: Complexes;
  private square: Complexes;

  constructor(maxSize: i32) {
    this.matrix = new StaticArray<v128>(maxSize * maxSize);
    this.vector = new StaticArray<v128>(maxSize);
    this.square = new StaticArray<v128>(maxSize * maxSize);
  }

  /** Never below the eigenvalue, since λᵏ ≤ trace(Aᵏ), and within about `tolerance` of it. */
  solve(n: i32, tolerance: f64): f64 {
    let bound = this.normalize(this.matrix, n);
    let root: f64 = 1;
    for (let squarings = 1; bound > 0 && squarings <= MAX_SQUARINGS; squarings++) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) {
          const entry = inner(this.matrix, j * n, this.matrix, i * n, n);
          this.square[i * n + j] = entry;
          this.square[j * n + i] = conj(entry);
        }
      }
      root /= 2;
      const shrink = this.normalize(this.square, n) ** root;
      bound *= shrink;
      if (shrink > 1 - tolerance) break;
    }
    this.takeLargestColumn(n);
    return bound;
  }

  /** Sets `matrix` to `source` over its trace, and returns the trace. */
  private normalize(source: Complexes, n: i32): f64 {
    let trace: f64 = 0;
    for (let i = 0; i < n; i++) trace += re(source[i * n + i]);
    const factor = trace > 1e-300 ? 1 / trace : 0;
    for (let i = 0; i < n * n; i++) this.matrix[i] = scale(source[i], factor);
    return factor > 0 ? trace : 0;
  }

  private takeLargestColumn(n: i32): void {
    let largest = 0;
    for (let i = 1; i < n; i++)
      if (abs2(this.matrix[i * n + i]) > abs2(this.matrix[largest * n + largest])) largest = i;
    const length = sqrt(re(inner(this.matrix, largest * n, this.matrix, largest * n, n)));
    for (let i = 0; i < n; i++) this.vector[i] = scale(this.matrix[i * n + largest], length > 0 ? 1 / length : 0);
  }
}
