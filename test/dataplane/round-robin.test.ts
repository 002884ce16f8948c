import fc from "fast-check";
import { expect, test } from "vitest";
import { LossMeter } from "../../src/dataplane/probes.ts";
import { weightedRoundRobin } from "../../src/dataplane/round-robin.ts";

const cycleOf = (rates) => weightedRoundRobin(new Map(Object.entries(rates))).turns.join("");

test("turns are spread evenly, in the shortest cycle that fits, and a path with no rate gets none", () => {
  expect([cycleOf({ a: 10, b: 5, c: 0 }), cycleOf({ a: 3, b: 3 }), cycleOf({ a: 0 })]).toEqual(["aab", "ab", ""]);
});

test("a flow can fill nearly all of any helpers' rates before one of them is full", () => {
  const rates = fc.array(fc.integer({ min: 1e5, max: 1e9 }), { minLength: 1, maxLength: 16 });
  const fillsThem = fc.property(rates, (ratesBps) => {
    const { turns: cycle, rateBps } = weightedRoundRobin(new Map(ratesBps.entries()));
    const shareOf = (path) => cycle.filter((turn) => turn === path).length / cycle.length;
    const flowBps = Math.min(...ratesBps.map((bps, path) => bps / shareOf(path)));
    expect(rateBps / flowBps).toBeCloseTo(1, 9);
    expect(flowBps / ratesBps.reduce((a, b) => a + b)).toBeGreaterThan(0.96);
  });
  fc.assert(fillsThem, { seed: 1 });
});

test("probes that are only reordered all count, lost ones do not, and silence is a total loss", () => {
  function shareOf(numbers, nowMs = 0) {
    const meter = new LossMeter(0);
    for (const number of numbers) meter.add(number, 0);
    return meter.shareArriving(nowMs);
  }
  const numbers = Array.from({ length: 200 }, (_, index) => index);
  expect(shareOf(numbers.map((number) => number ^ 3).slice(0, -2))).toBe(1);
  expect(shareOf(numbers.filter((number) => number % 4 > 0))).toBeCloseTo(0.75, 1);
  expect([shareOf([1, 2, 3]), shareOf([], 1500), shareOf(numbers, 1500)]).toEqual([undefined, 0, 0]);
});
