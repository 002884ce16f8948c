import { expect, it } from "vitest";
import { PRESETS } from "../../src/radio/environment.ts";
import { drawSite, generateProblem } from "../../src/radio/generate.ts";
import { hotspot } from "../../src/radio/traffic.ts";

const scenario = { environment: { ...PRESETS.blocked, elements: 8, capacityBps: 2e9 }, traffic: hotspot(0.8) };

it("depends on the seed alone", () => {
  expect(generateProblem(scenario, 1)).toEqual(generateProblem(scenario, 1));
  expect(generateProblem(scenario, 2).channels.direct).not.toEqual(generateProblem(scenario, 1).channels.direct);
});

it("turns the site's loads into spare and demand", () => {
  const spareBps = drawSite(scenario, 1).loads.map((load) => (1 - load) * 2e9);
  expect(generateProblem(scenario, 1)).toMatchObject({ spareBps, demandBps: 1.6e9 });
});

it("moves the RIS without changing the loads or the direct links", () => {
  const moved = { ...scenario, risBearingRad: Math.PI / 2 };
  expect(drawSite(moved, 1).ris).toEqual({ xM: expect.closeTo(0), yM: 50 });
  const { spareBps, channels } = generateProblem(scenario, 1);
  expect(generateProblem(moved, 1)).toMatchObject({ spareBps, channels: { direct: channels.direct } });
});

it("refuses a size past the limits before it draws", () => {
  const environment = { ...PRESETS.paper, antennas: 16, neighbours: 64, elements: 65_536 };
  expect(() => generateProblem({ ...scenario, environment }, 0)).toThrow("the limit is 8388608");
});
