import { distanceM, indexOfPoints, nearestAmong, type Point } from "./layout.ts";

interface Cube {
  readonly members: number[];
  readonly points: Point[];
}

/** Sorts points into cubes that are small enough for any two points in one to be within `radiusM`. */
function cubesOf(points: readonly Point[], radiusM: number): Cube[] {
  const sideM = radiusM / Math.sqrt(3);
  const cubes = new Map<string, Cube>();
  for (const [index, point] of points.entries()) {
    const corner = [point.xM, point.yM, point.zM ?? 0].map((metres) =>
      sideM > 0 ? Math.floor(metres / sideM) : metres,
    );
    const cube = cubes.get(String(corner)) ?? { members: [], points: [] };
    cube.members.push(index);
    cube.points.push(point);
    cubes.set(String(corner), cube);
  }
  return [...cubes.values()];
}

function touch(cube: Cube, other: Cube, radiusM: number): boolean {
  const nearestTo = nearestAmong(other.points);
  return cube.points.some((point) => distanceM(point, other.points[nearestTo(point, 1)[0]!]!) <= radiusM);
}

/**
 * Groups the points' indices so that any two points within `radiusM` of each other are in one group. The groups, and
 * the indices in each, are in the points' order.
 */
export function groupIntoMasts(points: readonly Point[], radiusM: number): number[][] {
  const cubes = cubesOf(points, radiusM);
  if (radiusM === 0 || cubes.length < 2) return cubes.map(({ members }) => members);
  const index = indexOfPoints(cubes.map(({ points }) => points[0]!));
  // Two points that touch are each within the radius of their cube's first point.
  const reachM = 3 * radiusM;
  const grouped = new Set<Cube>();
  const masts: number[][] = [];
  for (const start of cubes) {
    if (grouped.has(start)) continue;
    grouped.add(start);
    const mast = [start];
    for (const cube of mast) {
      const { xM, yM } = cube.points[0]!;
      for (const near of index.search(xM - reachM, yM - reachM, xM + reachM, yM + reachM)) {
        const other = cubes[near]!;
        if (grouped.has(other) || !touch(cube, other, radiusM)) continue;
        grouped.add(other);
        mast.push(other);
      }
    }
    masts.push(mast.flatMap(({ members }) => members).sort((a, b) => a - b));
  }
  return masts;
}
