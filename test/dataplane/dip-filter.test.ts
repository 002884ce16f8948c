import { expect, test } from "vitest";
import { DipFilter } from "../../src/dataplane/dip-filter.ts";

/** One wanted rate every 50 ms. */
function shaped(...ratesBps) {
  const dips = new DipFilter();
  return ratesBps.map((bps, step) => dips.filter(new Map([["path", bps]]), 50 * step).get("path"));
}

test("a rate falls at once, but to a crawl only when that has lasted", () => {
  expect(shaped(9e6, 2e6, 1e4, 5e6)).toEqual([9e6, 2e6, 1e6, 5e6]);
  expect(shaped(9e6, 2e5, 3e5, 2e5, 1e4, 4e5)).toEqual([9e6, 1e6, 1e6, 2e5, 2e5, 4e5]);
});
