// Two things are known of the cascades before any is measured. Across elements, those to one neighbour lie mostly in a
// few directions, which the data reveal. And each element's, over all neighbours, is a column of G times a row of G̃.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { type ComplexArray, zeros } from "../../../radio/complex-array.ts";
import { embed, extract } from "../../../radio/complex-matrix.ts";
import {
  addOuter,
  assign,
  copyOf,
  gram,
  linksOf,
  mainDirection,
  meanEnergy,
  rowsOf,
  type Shape,
  times,
} from "./algebra.ts";

/** One element's cascade as `pickup` (L·Nr) × `feed` (Nt, of unit length). */
export interface Factors {
  readonly pickup: ComplexArray;
  readonly feed: ComplexArray;
}

export function productOf({ pickup, feed }: Factors): ComplexArray {
  const product = zeros(pickup.re.length * feed.re.length);
  addOuter(product, pickup, feed);
  return product;
}

/**
 * What to keep of a singular value of a matrix in white noise, for the least squared error (Gavish and Donoho).
 * `power` is its square over the noise's variance. Noise alone reaches (√rows + √columns)².
 */
function keptShare(power: number, rows: number, columns: number): number {
  if (power <= (Math.sqrt(rows) + Math.sqrt(columns)) ** 2) return 0;
  return Math.sqrt(Math.max(0, (power - rows - columns) ** 2 - 4 * rows * columns)) / power;
}

/** Scales down, in place, the directions in which the links hold little but noise. */
function shrink(links: readonly ComplexArray[], noiseEnergy: number): void {
  const size = links[0]!.re.length;
  if (noiseEnergy <= Number.EPSILON * meanEnergy(links)) return;
  const covariance = embed(gram(links), size, size).div(noiseEnergy / size);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(covariance, { assumeSymmetric: true });
  const kept = Matrix.diag(realEigenvalues.map((power) => keptShare(power, links.length, size)));
  const filter = extract(eigenvectorMatrix.mmul(kept).mmul(eigenvectorMatrix.transpose()));
  for (const link of links) assign(link, times(filter, link));
}

/** The nearest matrix of rank one. */
export function factor(cascade: ComplexArray, { txAntennas }: Shape): Factors {
  const feed = mainDirection(rowsOf(cascade, txAntennas));
  return { pickup: times(cascade, feed, -1), feed };
}

/** Factors each of `noisy`. `idle` has the noise alone, whose level may differ between neighbours. */
export function denoise(noisy: readonly ComplexArray[], idle: readonly ComplexArray[], shape: Shape): Factors[] {
  const cascades = noisy.map(copyOf);
  for (let cell = 0; cell < shape.neighbours; cell++) {
    shrink(linksOf(cascades, shape, cell), meanEnergy(linksOf(idle, shape, cell)));
  }
  return cascades.map((cascade) => factor(cascade, shape));
}
