import fc from "fast-check";
import { expect, test } from "vitest";
import { distanceM, nearest, nearestAmong } from "../../src/radio/layout.ts";
import { groupIntoMasts } from "../../src/radio/masts.ts";

const coordinate = (max) => fc.integer({ min: -max, max }).map((halves) => halves / 2);
const points = (max) =>
  fc.array(fc.record({ xM: coordinate(max), yM: coordinate(max), zM: coordinate(2) }), { maxLength: 90, size: "max" });

function groupsByEveryPair(all) {
  let labels = all.map((_, index) => index);
  for (const [a, point] of all.entries()) {
    for (const [b, other] of all.entries()) {
      const kept = labels[a];
      const dropped = labels[b];
      if (distanceM(point, other) <= 5) labels = labels.map((label) => (label === dropped ? kept : label));
    }
  }
  return [...new Set(labels)].map((label) => [...all.keys()].filter((index) => labels[index] === label));
}

test("masts are what comparing every pair gives", () => {
  const same = (all) => void expect(groupIntoMasts(all, 5)).toEqual(groupsByEveryPair(all));
  fc.assert(fc.property(points(60), same), { numRuns: 60, seed: 1 });
});

test("the index finds the same nearest points as a scan, where many share a position", () => {
  const same = (all, count) => {
    const nearestTo = nearestAmong(all);
    expect(all.map((from) => nearestTo(from, count))).toEqual(all.map((from) => nearest(all, from, count)));
  };
  fc.assert(fc.property(points(1), fc.nat(12), same), { numRuns: 40, seed: 1 });
});
