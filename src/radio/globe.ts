// From latitude and longitude on the WGS 84 ellipsoid to metres.
import type { Point } from "./layout.ts";

export interface Place {
  readonly latDeg: number;
  readonly lonDeg: number;
}

export const EQUATOR_RADIUS_M = 6_378_137;
export const RAD_PER_DEG: number = Math.PI / 180;
const ECCENTRICITY_SQUARED = 6.694_379_990_14e-3;

type Vector = readonly [number, number, number];

function sineAndCosine(degrees: number): [number, number] {
  return [Math.sin(degrees * RAD_PER_DEG), Math.cos(degrees * RAD_PER_DEG)];
}

function fromEarthsCentre({ latDeg, lonDeg }: Place): Vector {
  const [sinLat, cosLat] = sineAndCosine(latDeg);
  const [sinLon, cosLon] = sineAndCosine(lonDeg);
  const normalM = EQUATOR_RADIUS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat ** 2);
  return [normalM * cosLat * cosLon, normalM * cosLat * sinLon, normalM * (1 - ECCENTRICITY_SQUARED) * sinLat];
}

/**
 * Metres east, north and up from `origin`. This only turns and shifts the Earth, so unlike a map's projection it keeps
 * the straight line between any two places at its true length, however far they are from the origin.
 */
export function seenFrom(origin: Place): (place: Place) => Point {
  const [sinLat, cosLat] = sineAndCosine(origin.latDeg);
  const [sinLon, cosLon] = sineAndCosine(origin.lonDeg);
  const [x0, y0, z0] = fromEarthsCentre(origin);
  return (place) => {
    const [x, y, z] = fromEarthsCentre(place);
    const outward = cosLon * (x - x0) + sinLon * (y - y0);
    return {
      xM: cosLon * (y - y0) - sinLon * (x - x0),
      yM: cosLat * (z - z0) - sinLat * outward,
      zM: sinLat * (z - z0) + cosLat * outward,
    };
  };
}

/** The place above their centre of mass, which the antimeridian does not disturb. */
export function middleOf(places: readonly Place[]): Place {
  const [x, y, z] = places.map(fromEarthsCentre).reduce((a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]]);
  return {
    latDeg: Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(x, y)) / RAD_PER_DEG,
    lonDeg: Math.atan2(y, x) / RAD_PER_DEG,
  };
}

/** The same longitude, from −180 up to 180. */
export function wrapped(lonDeg: number): number {
  return lonDeg - 360 * Math.floor((lonDeg + 180) / 360);
}
