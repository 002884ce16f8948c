import type { Random } from "../model/random.ts";

export interface Point {
  readonly xM: number;
  readonly yM: number;
}

export const LAYOUTS = ["edge", "centre"] as const;

/** Where cell 0 sits in the grid. On the edge, every other cell lies to its east. */
export type Layout = (typeof LAYOUTS)[number];

/** Distances closer than this are ties, so that rounding never decides an order. */
const TIE_M = 1e-6;

export function distanceM(a: Point, b: Point): number {
  return Math.sqrt((a.xM - b.xM) ** 2 + (a.yM - b.yM) ** 2);
}

/** The first `count` points of a hexagonal grid: the origin, then outward, and anticlockwise at each distance. */
export function gridPoints(count: number, spacingM: number, layout: Layout = "edge"): Point[] {
  // Half a disc of radius r holds about 1.8 r² points, and the scanned rhombus contains a disc of 0.86 × reach.
  const reach = Math.ceil(Math.sqrt(count)) + 2;
  const candidates: { x: number; y: number; squared: number; bearing: number }[] = [];
  for (let row = -reach; row <= reach; row++) {
    for (let column = -reach; column <= reach; column++) {
      const [x, y] = [column + row / 2, (row * Math.sqrt(3)) / 2];
      const squared = column * column + column * row + row * row;
      if (layout === "centre" || x > 0 || squared === 0) candidates.push({ x, y, squared, bearing: Math.atan2(y, x) });
    }
  }
  return candidates
    .sort((a, b) => a.squared - b.squared || a.bearing - b.bearing)
    .slice(0, count)
    .map(({ x, y }) => ({ xM: x * spacingM, yM: y * spacingM }));
}

/**
 * The indices of the `count` points nearest to `from`: nearest first, and the lower index first on a tie.
 * A point at `from` itself counts.
 */
export function nearest(points: readonly Point[], from: Point, count: number): number[] {
  const best: { index: number; awayM: number }[] = [];
  let limitM = count > 0 ? Number.POSITIVE_INFINITY : 0;
  for (let index = 0; index < points.length; index++) {
    const point = points[index]!;
    if (Math.abs(point.xM - from.xM) >= limitM || Math.abs(point.yM - from.yM) >= limitM) continue;
    const awayM = distanceM(point, from);
    if (awayM >= limitM) continue;
    let place = best.length;
    while (place > 0 && best[place - 1]!.awayM > awayM + TIE_M) place--;
    best.splice(place, 0, { index, awayM });
    if (best.length > count) best.pop();
    if (best.length === count) limitM = best[count - 1]!.awayM - TIE_M;
  }
  return best.map(({ index }) => index);
}

/** The point `awayM` from `origin`, at an angle anticlockwise from east. */
export function pointAt(origin: Point, awayM: number, bearingRad: number): Point {
  return { xM: origin.xM + awayM * Math.cos(bearingRad), yM: origin.yM + awayM * Math.sin(bearingRad) };
}

/** A RIS at a random bearing from its cell. */
export function placeRis(cell: Point, awayM: number, random: Random): Point {
  return pointAt(cell, awayM, 2 * Math.PI * random.uniform());
}
