import { expect, test } from "vitest";
import { evenStates, polar } from "../../src/model/complex.ts";
import { fitEllipse } from "../../src/solver/states.ts";

test.each([2, 3, 4])("%d bits stand as a circle, smaller by what rounding costs a beam", (bits) => {
  const [centre, a, b] = fitEllipse(evenStates(bits));
  const halfStepRad = Math.PI / 2 ** bits;
  expect(Math.hypot(...centre)).toBeCloseTo(0, 9);
  for (const axis of [a, b]) expect(Math.hypot(...axis)).toBeCloseTo(Math.sin(halfStepRad) / halfStepRad, 2);
});

test("two states stand as a dropIdleStreams ellipse along the line between them", () => {
  const [centre, a, b] = fitEllipse([polar(1, 0), polar(1, Math.PI / 2)]);
  expect(centre).toEqual([expect.closeTo(0.5), expect.closeTo(0.5)]);
  expect(a).toEqual([expect.closeTo(0.5, 1), expect.closeTo(-0.5, 1)]);
  expect(Math.hypot(...b)).toBeLessThan(0.2 * Math.hypot(...a));
});
