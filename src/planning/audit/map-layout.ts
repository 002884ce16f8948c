// Where things go on the report's map. Positions are shares of its width and height, so that it fits any screen, while
// marks and text keep their size in pixels.
import { EQUATOR_RADIUS_M, middleOf, type Place, RAD_PER_DEG, wrapped } from "../../radio/globe.ts";
import type { Point } from "../../radio/layout.ts";

/** The share of the map's width and height that the sites may take. */
const FILL = 0.84;
/** Width ÷ height. */
const MIN_ASPECT = 1.1;
const MAX_ASPECT = 1.6;
/** Badges are kept apart at each of these widths of the map, in pixels. */
const WIDTHS = [288, 343, 400, 480, 600, 760, 960, 1248];
const BEARINGS = 12;

export const BADGE_RADIUS = 11;

export interface Spot {
  readonly x: number;
  readonly y: number;
}

export interface MapLayout {
  readonly aspect: number;
  readonly widthM: number;
  /** One for each site, from the top left. */
  readonly spots: readonly Spot[];
}

type Located = Point & { readonly place?: Place };

/** Metres east and north. Degrees are laid out evenly, which suits a town and still shows a whole continent. */
function flatten(sites: readonly Located[]): Point[] {
  if (!sites[0]!.place) return [...sites];
  const middle = middleOf(sites.map(({ place }) => place!));
  const northM = EQUATOR_RADIUS_M * RAD_PER_DEG;
  const eastM = northM * Math.cos(middle.latDeg * RAD_PER_DEG);
  return sites.map(({ place }) => ({ xM: wrapped(place!.lonDeg - middle.lonDeg) * eastM, yM: place!.latDeg * northM }));
}

function extent(values: readonly number[]): { middle: number; span: number } {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  return { middle: (low + high) / 2, span: Math.max(1, high - low) };
}

export function layOut(sites: readonly Located[]): MapLayout {
  const points = flatten(sites);
  const east = extent(points.map(({ xM }) => xM));
  const north = extent(points.map(({ yM }) => yM));
  const aspect = Math.min(MAX_ASPECT, Math.max(MIN_ASPECT, east.span / north.span));
  const widthM = Math.max(east.span, north.span * aspect) / FILL;
  const spots = points.map(({ xM, yM }) => ({
    x: 0.5 + (xM - east.middle) / widthM,
    y: 0.5 - ((yM - north.middle) * aspect) / widthM,
  }));
  return { aspect, widthM, spots };
}

interface Badge {
  readonly spot: Spot;
  /** In pixels. */
  readonly offset: Spot;
}

function pixelsOf({ spot, offset }: Badge, width: number, aspect: number): Spot {
  return { x: spot.x * width + offset.x, y: (spot.y * width) / aspect + offset.y };
}

/** Whether the badge is inside the map, and clear of the others, at every width. */
function fits(badge: Badge, others: readonly Badge[], aspect: number): boolean {
  return WIDTHS.every((width) => {
    const { x, y } = pixelsOf(badge, width, aspect);
    if (Math.min(x, y, width - x, width / aspect - y) < BADGE_RADIUS) return false;
    const centres = others.map((other) => pixelsOf(other, width, aspect));
    return centres.every((centre) => Math.hypot(centre.x - x, centre.y - y) > 2 * BADGE_RADIUS + 2);
  });
}

/** Offsets in pixels, on rings around a mark, the nearest first and starting from above it. */
function* offsetsAround(): Generator<Spot> {
  for (let radius = 2 * BADGE_RADIUS; radius < WIDTHS[0]!; radius += BADGE_RADIUS) {
    for (let step = 0; step < BEARINGS; step++) {
      const bearingRad = (2 * Math.PI * step) / BEARINGS;
      yield { x: Math.round(radius * Math.sin(bearingRad)), y: -Math.round(radius * Math.cos(bearingRad)) };
    }
  }
}

/** For each of these marks, where its badge goes: as near as it can without covering another of them or their badges. */
export function badgeOffsets(spots: readonly Spot[], aspect: number): Spot[] {
  const offsets = [...offsetsAround()];
  const badges: Badge[] = [];
  for (const spot of spots) {
    const marks = spots.filter((other) => other !== spot).map((other) => ({ spot: other, offset: { x: 0, y: 0 } }));
    const offset = offsets.find((each) => fits({ spot, offset: each }, [...badges, ...marks], aspect));
    badges.push({ spot, offset: offset ?? offsets[0]! });
  }
  return badges.map(({ offset }) => offset);
}
