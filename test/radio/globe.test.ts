import { expect, it } from "vitest";
import { middleOf, seenFrom } from "../../src/radio/globe.ts";
import { distanceM } from "../../src/radio/layout.ts";

const at = (latDeg, lonDeg) => ({ latDeg, lonDeg });

// A degree of WGS 84 is 111,319.5 m along the equator, 55,800.0 m along 60°, and 111,412.3 m northward there.
it.each([
  [at(0, 179.9995), at(0, -179.9995), 111.3195],
  [at(60, 10), at(60, 10.001), 55.8],
  [at(60, -150), at(60.001, -150), 111.4123],
])("%j to %j is %d m, seen from anywhere", (a, b, lengthM) => {
  for (const see of [a, at(39, -98), at(-90, 0), at(0, 0)].map(seenFrom)) {
    expect(distanceM(see(a), see(b))).toBeCloseTo(lengthM, 2);
  }
});

it("has east along x and north along y, across the antimeridian too", () => {
  const places = [at(-17.001, 179.999), at(-16.999, -179.999)];
  const [southWest, northEast] = places.map(seenFrom(middleOf(places)));
  expect([southWest.xM, southWest.yM, northEast.xM, northEast.yM].map(Math.round)).toEqual([-106, -111, 106, 111]);
});
