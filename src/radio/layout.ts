import Flatbush from "flatbush";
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

/** Among this few points, looking at each is quicker than building an index. */
const FEW_POINTS = 32;

/** How many cells may help one, near and far together: the first two rings of a hexagonal grid. */
export const REACH = 18;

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
      const x = column + row / 2;
      const y = (row * Math.sqrt(3)) / 2;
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

/** A spatial index of the points, seen from above. */
export function indexOfPoints(points: readonly Point[]): Flatbush {
  const index = new Flatbush(points.length);
  for (const { xM, yM } of points) index.add(xM, yM);
  index.finish();
  return index;
}

/** The indices of the points at each distinct position. */
function byPosition(points: readonly Point[]): number[][] {
  const groups = new Map<string, number[]>();
  for (const [index, { xM, yM, zM = 0 }] of points.entries()) {
    const key = String([xM, yM, zM].map((metres) => Math.round(metres / TIE_M)));
    if (!groups.get(key)?.push(index)) groups.set(key, [index]);
  }
  return [...groups.values()];
}

/** `nearest`, for many questions about the same points. Each looks only within a circle that holds its answer. */
export function nearestAmong(points: readonly Point[]): (from: Point, count: number) => number[] {
  if (points.length <= FEW_POINTS) return (from, count) => nearest(points, from, count);
  // Each position is indexed once, or thousands of points at one position would all be candidates in every answer.
  const groups = byPosition(points);
  const positions = groups.map(([first]) => points[first!]!);
  const index = indexOfPoints(positions);
  return (from, count) => {
    // The index ignores height, so its answer only bounds the circle.
    const bounding = index.neighbors(from.xM, from.yM, count);
    const radiusM = bounding.reduce((farthestM, at) => Math.max(farthestM, distanceM(positions[at]!, from)), 0);
    const inside = index
      .neighbors(from.xM, from.yM, Number.POSITIVE_INFINITY, radiusM + 4 * TIE_M)
      .flatMap((at) => groups[at]!.slice(0, count))
      .sort((a, b) => a - b);
    const candidates = inside.map((at) => points[at]!);
    return nearest(candidates, from, count).map((place) => inside[place]!);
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
