import { expect, it } from "vitest";
import { estimate } from "../../../src/planning/study/statistics.ts";

// The percentiles are scipy.stats.t.ppf(0.975, count - 1).
it.each([
  [2, 12.7062],
  [4, 3.1824],
  [6, 2.5706],
  [20, 2.093],
  [1000, 1.9623],
])("uses Student's t for %i values", (count, t) => {
  const { mean, ci95 } = estimate(Array.from({ length: count }, (_, index) => 7 + (-1) ** index));
  expect(mean).toBe(7);
  expect(ci95 * Math.sqrt(count - 1)).toBeCloseTo(t, 2);
});

it("knows nothing of the spread from one value", () => {
  expect(estimate([3])).toEqual({ mean: 3, ci95: Infinity });
});
