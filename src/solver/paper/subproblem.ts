/** offset + slope · x */
export interface Affine {
  readonly offset: number;
  readonly slope: Float64Array;
}

/** One helper's constraints 10, 12 and 13: it carries min(cap, log(signal − Σ leak²)), in nats per second per Hz. */
export interface Term {
  readonly weight: number;
  readonly capNats: number;
  readonly signal: Affine;
  readonly leaks: readonly Affine[];
}

/**
 * The convex form that P1 and P2 both take once the helpers are chosen: maximize the weighted sum of the terms, over
 * real unknowns that lie, `ballSize` at a time, in unit balls. P1 has one ball (5e), and P2 one per element (16).
 */
export interface Subproblem {
  readonly unknowns: number;
  readonly ballSize: number;
  readonly terms: readonly Term[];
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index]! * b[index]!;
  return sum;
}

/** The subproblem's objective at `x`: minus infinity where a logarithm's argument is not positive. */
export function valueAt({ terms }: Subproblem, x: Float64Array): number {
  const at = ({ offset, slope }: Affine): number => offset + dot(slope, x);
  return terms.reduce((sum, { weight, capNats, signal, leaks }) => {
    const level = leaks.reduce((rest, leak) => rest - at(leak) ** 2, at(signal));
    return sum + weight * Math.min(capNats, Math.log(Math.max(0, level)));
  }, 0);
}
