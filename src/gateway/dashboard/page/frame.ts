// Where things stand on the map, in units of which `SPACING` lie between neighbours.
import { distanceM, neighbourLists } from "../../../radio/layout.ts";
import type { Layout } from "../update.ts";

export const SPACING = 100;

export type Spot = readonly [x: number, y: number];

export interface Frame {
  readonly cells: ReadonlyMap<string, Spot>;
  readonly surfaces: ReadonlyMap<string, Spot>;
  readonly width: number;
  readonly height: number;
}

/** Puts the middle of the network at the origin and north up, and scales it by the median distance between neighbours. */
export function frameOf({ cells, surfaces }: Layout): Frame {
  const gapsM = neighbourLists(cells, 1)
    .flatMap((others, index) => others.map((other) => distanceM(cells[index]!, cells[other]!)))
    .filter((gapM) => gapM > 0)
    .sort((a, b) => a - b);
  const perMetre = SPACING / (gapsM[gapsM.length >> 1] ?? SPACING);
  const xs = [...cells, ...surfaces].map(({ xM }) => xM);
  const ys = [...cells, ...surfaces].map(({ yM }) => yM);
  const west = Math.min(...xs);
  const east = Math.max(...xs);
  const south = Math.min(...ys);
  const north = Math.max(...ys);
  const spotsOf = (things: Layout["cells"]): Map<string, Spot> =>
    new Map(
      things.map(({ id, xM, yM }) => [
        id,
        [(xM - (west + east) / 2) * perMetre, ((south + north) / 2 - yM) * perMetre],
      ]),
    );
  return {
    cells: spotsOf(cells),
    surfaces: spotsOf(surfaces),
    width: (east - west) * perMetre,
    height: (north - south) * perMetre,
  };
}

/** How the map is seen: the pixels to a unit, and the size of the view. */
export interface Lens {
  readonly scale: number;
  readonly sizePx: Spot;
}

/** From this many pixels to a unit, there is room for every cell's name and every RIS. */
export const NEAR_SCALE = 0.5;

/** The radius of a cell's mark on the screen: as large as it can be without touching its neighbours, but never too small to see. */
export function markRadiusPx(scale: number): number {
  return Math.min(12, Math.max(3, 0.3 * SPACING * scale));
}

/** A point on an air link, which bows so that it does not run through a cell on its way to a further one. */
export function alongLink([x0, y0]: Spot, [x1, y1]: Spot, share: number): Spot {
  const bow = 0.4 * share * (1 - share);
  return [x0 + share * (x1 - x0) + bow * (y1 - y0), y0 + share * (y1 - y0) + bow * (x0 - x1)];
}
