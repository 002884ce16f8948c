export interface Estimate {
  readonly mean: number;
  /** Half the width of the mean's 95% confidence interval. Infinite for a single value. */
  readonly ci95: number;
}

/** The 97.5th percentile of Student's t, by degrees of freedom, where the series below is too coarse. */
const FEW_DEGREES = [Number.POSITIVE_INFINITY, 12.706, 4.303, 3.182, 2.776];

/** Abramowitz and Stegun 26.7.5, at that percentile: the coefficients of 1, 1/ν, 1/ν², … */
const SERIES = [1.959964, 2.372271, 2.822499, 2.55585, 1.589534];

function studentT(degrees: number): number {
  return FEW_DEGREES[degrees] ?? SERIES.reduce((sum, coefficient, power) => sum + coefficient / degrees ** power, 0);
}

export function estimate(values: readonly number[]): Estimate {
  const count = values.length;
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const variance = count > 1 ? values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1) : 1;
  return { mean, ci95: studentT(count - 1) * Math.sqrt(variance / count) };
}
