import { expect, it } from "vitest";
import { drawLoads, hotspot, type Traffic, uniform } from "../../src/radio/traffic.ts";
import { Random } from "../../src/support/random.ts";

const meanLoads = (traffic: Traffic, distancesM: number[]) =>
  drawLoads({ ...traffic, sigma: 0 }, distancesM, new Random(0)).map((load) => Number(load.toFixed(6)));

it("follows equation 19", () => {
  expect(meanLoads(hotspot(0.8), [100, 150, 200])).toEqual([0.8, 0.38, 0.24]);
  expect(meanLoads(uniform(0.8), [100, 150, 200])).toEqual([0.8, 0.8, 0.8]);
});

it("is uniform where the distances are equal", () => {
  expect(meanLoads(hotspot(0.8), [100, 100 + 1e-13])).toEqual([0.8, 0.8]);
  expect(meanLoads(hotspot(0.8), [100])).toEqual([0.8]);
});

it("scatters loads by σ, within [0, 1]", () => {
  const draw = (sigma: number) => drawLoads({ ...uniform(0.5), sigma }, Array(4000).fill(100), new Random(1));
  expect(Math.hypot(...draw(0.05).map((load) => load - 0.5)) / Math.sqrt(4000)).toBeCloseTo(0.05, 2);
  expect([Math.min(...draw(1)), Math.max(...draw(1))]).toEqual([0, 1]);
});
