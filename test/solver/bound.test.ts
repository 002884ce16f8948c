import fc from "fast-check";
import { expect, test } from "vitest";
import { spareBound, waterFillingBound } from "../../src/solver/bound.ts";
import { solve } from "../../src/solver/solve.ts";
import { drawn } from "../support/drawn.ts";

const INFINITE = Number.POSITIVE_INFINITY;
const link = (gain: number, spare = INFINITE, weight = 1) => ({ gain, spare, weight });

test.each([
  ["equal links share the power", [link(6), link(6)], 2, 2 * Math.log(4)],
  ["one stream takes it all", [link(6), link(6)], 1, Math.log(7)],
  ["a weak link gets none", [link(1), link(0.1)], 2, Math.log(2)],
  ["a full link passes power on", [link(4, Math.log(2)), link(4)], 2, Math.log(2) + Math.log(4)],
  ["weights count", [link(1, INFINITE, 5), link(3)], 1, 5 * Math.log(2)],
  ["silence carries nothing", [link(0)], 1, 0],
])("%s", (_, links, streams, expected) => {
  expect(waterFillingBound(links, streams)).toBeCloseTo(expected, 5);
});

test("no split of the power beats the bound", () => {
  const size = fc.double({ min: 1e-3, max: 50, noNaN: true });
  const links = fc.array(fc.record({ gain: size, spare: size, weight: size, share: size }), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(links, fc.integer({ min: 1, max: 4 }), (all, streams) => {
      const used = all.slice(0, streams);
      const total = used.reduce((sum, { share }) => sum + share, 0);
      const worths = used.map(
        ({ gain, spare, weight, share }) => weight * Math.min(spare, Math.log1p((gain * share) / total)),
      );
      expect(waterFillingBound(all, streams) * (1 + 1e-12)).toBeGreaterThanOrEqual(worths.reduce((a, b) => a + b));
    }),
  );
});

test("the spare bound takes the largest weighted spares, and an unweighted one counts for nothing", () => {
  expect(spareBound([1, 5, 3], undefined, 2)).toBe(8);
  expect(spareBound([1, INFINITE, 3], [10, 0, 1], 2)).toBe(13);
});

test("without a RIS, the blocked preset's plans come within a tenth of the bound", () => {
  for (let seed = 0; seed < 5; seed++) {
    const { resolvableBps, upperBoundBps } = solve(drawn(seed), { ris: false });
    expect(resolvableBps / upperBoundBps).toBeGreaterThan(0.9);
  }
});
