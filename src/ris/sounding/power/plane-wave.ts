// A line of sight to the surface and from it gives the elements' cascades one size, and a phase that advances evenly
// along the rows and the columns. Four numbers then stand for most of the channel, and noise hardly moves them.
import type { Complex } from "../../../model/complex.ts";
import { type ComplexArray, energy, zeros } from "../../../radio/complex-array.ts";

/** Where each sounded element lies, in elements from the middle of the surface. */
export interface Grid {
  readonly columns: number;
  readonly rows: number;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

export interface PlaneWave {
  /** The cascade in the middle of the surface. */
  readonly amplitude: Complex;
  /** The phase step from one element to the next, in radians. */
  readonly stepX: number;
  readonly stepY: number;
}

/** Steps that are tried for each element of a row or a column. A descent finds the exact one from the nearest. */
const OVERSAMPLING = 3;
/** Noise alone has a strongest wave too, with about ln(elements) times the mean power. This much more is no chance. */
const SIGNIFICANCE = 5;

export function gridOf(sounded: readonly number[], elements: number, columns: number): Grid {
  const rows = Math.ceil(elements / columns);
  const x = Float64Array.from(sounded, (element) => (element % columns) - (columns - 1) / 2);
  const y = Float64Array.from(sounded, (element) => Math.floor(element / columns) - (rows - 1) / 2);
  return { columns, rows, x, y };
}

/** The wave at each element. */
export function cascadesOf({ amplitude, stepX, stepY }: PlaneWave, { x, y }: Grid): ComplexArray {
  const { re, im } = zeros(x.length);
  for (let at = 0; at < x.length; at++) {
    const phaseRad = stepX * x[at]! + stepY * y[at]!;
    const cos = Math.cos(phaseRad);
    const sin = Math.sin(phaseRad);
    re[at] = amplitude[0] * cos - amplitude[1] * sin;
    im[at] = amplitude[0] * sin + amplitude[1] * cos;
  }
  return { re, im };
}

function stepsAlong(length: number): number[] {
  const count = length > 1 ? OVERSAMPLING * length : 1;
  return Array.from({ length: count }, (_, index) => (2 * Math.PI * index) / count);
}

/** Turns each value back by `step` for each unit of its position, and adds it to the sum that `sumOf` names. */
function unwound(
  values: ComplexArray,
  positions: Float64Array,
  step: number,
  sums: ComplexArray,
  sumOf: (at: number) => number,
): ComplexArray {
  for (const [at, position] of positions.entries()) {
    const cos = Math.cos(step * position);
    const sin = Math.sin(step * position);
    sums.re[sumOf(at)]! += values.re[at]! * cos + values.im[at]! * sin;
    sums.im[sumOf(at)]! += values.im[at]! * cos - values.re[at]! * sin;
  }
  return sums;
}

/** The peak of the cascades' two-dimensional spectrum, if it stands out. */
export function strongestWave(cascades: ComplexArray, { columns, rows, x, y }: Grid): PlaneWave | undefined {
  const middleRow = (rows - 1) / 2;
  const rowPositions = Float64Array.from({ length: rows }, (_, row) => row - middleRow);
  let strongest: PlaneWave | undefined;
  let peak = (Math.log(x.length) + SIGNIFICANCE) * energy(cascades);
  for (const stepX of stepsAlong(columns)) {
    const rowSums = unwound(cascades, x, stepX, zeros(rows), (at) => y[at]! + middleRow);
    for (const stepY of stepsAlong(rows)) {
      const total = unwound(rowSums, rowPositions, stepY, zeros(1), () => 0);
      if (energy(total) <= peak) continue;
      peak = energy(total);
      strongest = { amplitude: [total.re[0]! / x.length, total.im[0]! / x.length], stepX, stepY };
    }
  }
  return strongest;
}

/**
 * The four waves that are ±1 at every element: uniform, stripes either way, and a checkerboard. Any other wave turns in
 * phase across the surface, so half of it shows under a strong direct path. One of these may lie wholly in quadrature.
 */
export function realWaves({ columns, rows, x, y }: Grid): Float64Array[] {
  const signAt = (at: number, perColumn: number, perRow: number): number =>
    (-1) ** (perColumn * (x[at]! + (columns - 1) / 2) + perRow * (y[at]! + (rows - 1) / 2));
  return [0, 1].flatMap((perRow) => [0, 1].map((perColumn) => x.map((_, at) => signAt(at, perColumn, perRow))));
}
