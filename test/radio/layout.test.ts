import fc from "fast-check";
import { expect, it } from "vitest";
import { distanceM, gridPoints, nearest, nearestAmong, type Point, placeRis } from "../../src/radio/layout.ts";
import { Random } from "../../src/support/random.ts";

const ORIGIN = { xM: 0, yM: 0 };
const ranges = (points: Point[]) => points.map((point) => Math.round(distanceM(ORIGIN, point)));

it("puts cell 0 on the grid's edge, or in its centre", () => {
  expect(ranges(gridPoints(10, 100))).toEqual([0, 100, 100, 100, 173, 173, 200, 200, 200, 265]);
  expect(gridPoints(500, 100).filter(({ xM }) => xM <= 0)).toEqual([ORIGIN]);
  expect(ranges(gridPoints(8, 10, "centre"))).toEqual([0, 10, 10, 10, 10, 10, 10, 17]);
});

it.each(["edge", "centre"] as const)("grows the %s layout without moving a cell", (layout) => {
  const large = gridPoints(2000, 100, layout);
  for (const count of [1, 2, 3, 4, 9, 16, 100, 1000])
    expect(gridPoints(count, 100, layout)).toEqual(large.slice(0, count));
});

it("finds the nearest points as a stable sort would", () => {
  const points = gridPoints(60, 100);
  const agrees = (from: number, count: number) => {
    const away = points.map((point) => Math.round(1000 * distanceM(point, points[from])));
    const sorted = [...points.keys()].sort((a, b) => away[a] - away[b]);
    expect(nearest(points, points[from], count)).toEqual(sorted.slice(0, count));
  };
  fc.assert(fc.property(fc.nat(59), fc.nat(70), agrees));
});

it("places a RIS at its distance, on every side", () => {
  const cell = { xM: 5, yM: -7 };
  const random = new Random(1);
  const places = Array.from({ length: 40 }, () => placeRis(cell, 50, random));
  for (const place of places) expect(distanceM(cell, place)).toBeCloseTo(50);
  expect(new Set(places.map(({ xM, yM }) => `${xM > cell.xM} ${yM > cell.yM}`)).size).toBe(4);
});

it("finds the same points with an index, among clusters, ties and heights", () => {
  const metres = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.integer({ min: -1e7, max: 1e7 }));
  const point = fc.record({ xM: metres, yM: metres, zM: metres }, { requiredKeys: ["xM", "yM"] });
  const agrees = (points: Point[], from: Point, count: number) => {
    expect(nearestAmong(points)(from, count)).toEqual(nearest(points, from, count));
  };
  fc.assert(fc.property(fc.array(point, { maxLength: 200, size: "max" }), point, fc.nat(9), agrees));
});
