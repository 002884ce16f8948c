import { Matrix } from "ml-matrix";
import type { ComplexArray } from "./complex-array.ts";

/**
 * ml-matrix is real, so A + iB stands as [[A, −B], [B, A]]. Sums, products and inverses carry over, and the
 * transpose is the conjugate transpose.
 */
export function embed({ re, im }: ComplexArray, rows: number, columns: number): Matrix {
  const matrix = new Matrix(2 * rows, 2 * columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const real = re[row * columns + column]!;
      const imaginary = im[row * columns + column]!;
      matrix.set(row, column, real).set(row, columns + column, -imaginary);
      matrix.set(rows + row, column, imaginary).set(rows + row, columns + column, real);
    }
  }
  return matrix;
}

/** Undoes `embed`. */
export function extract(matrix: Matrix): ComplexArray {
  const rows = matrix.rows / 2;
  const columns = matrix.columns / 2;
  const part = (firstRow: number): Float64Array =>
    Float64Array.from({ length: rows * columns }, (_, index) =>
      matrix.get(firstRow + Math.floor(index / columns), index % columns),
    );
  return { re: part(0), im: part(rows) };
}
