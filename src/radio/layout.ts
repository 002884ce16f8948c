import KDBush from "kdbush";
import type { Random } from "../support/random.ts";

export interface Point {
  readonly xM: number;
  readonly yM: number;
  /** Above the plane; absent is 0. It keeps distances true where a network follows the Earth's curve. */
  readonly zM?: number;
}

export const LAYOUTS = ["edge", "centre"] as const;

/** Where cell 0 sits in the grid. On the edge, every other cell lies to its east. */
export type Layout = (typeof LAYOUTS)[number];

/** Distances closer than this are ties, so that rounding never decides an order. */
const TIE_M = 1e-6;

export function distanceM(a: Point, b: Point): number {
  return Math.sqrt((a.xM - b.xM) ** 2 + (a.yM - b.yM) ** 2 + ((a.zM ?? 0) - (b.zM ?? 0)) ** 2);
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

/** `nearest`, for many questions about the same points. Each looks only within a circle that holds its answer. */
export function nearestAmong(points: readonly Point[]): (from: Point, count: number) => number[] {
  const tree = new KDBush(points.length);
  for (const { xM, yM } of points) tree.add(xM, yM);
  tree.finish();
  return (from, count) => {
    if (count >= points.length) return nearest(points, from, count);
    for (let radiusM = 1; ; radiusM *= 2) {
      const inside = tree.within(from.xM, from.yM, radiusM + 1).sort((a, b) => a - b);
      const candidates = inside.map((index) => points[index]!);
      if (candidates.filter((point) => distanceM(point, from) <= radiusM).length < count) continue;
      return nearest(candidates, from, count).map((place) => inside[place]!);
    }
  };
}

/** For each point, the indices of the `count` nearest others. */
export function neighbourLists(points: readonly Point[], count: number): number[][] {
  const nearestTo = nearestAmong(points);
  return points.map((point, index) =>
    nearestTo(point, count + 1)
      .filter((other) => other !== index)
      .slice(0, count),
  );
}

/** The point `awayM` from `origin`, at an angle anticlockwise from east. */
export function pointAt({ xM, yM, zM }: Point, awayM: number, bearingRad: number): Point {
  const point = { xM: xM + awayM * Math.cos(bearingRad), yM: yM + awayM * Math.sin(bearingRad) };
  return zM === undefined ? point : { ...point, zM };
}

/** A RIS at a random bearing from its cell. */
export function placeRis(cell: Point, awayM: number, random: Random): Point {
  return pointAt(cell, awayM, 2 * Math.PI * random.uniform());
}
