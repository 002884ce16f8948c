import { expect, test } from "vitest";
import { armedRig } from "../support/rig.ts";

function ringWithLoad(load_bps) {
  const ring = Array.from({ length: 7 }, (_, at) => ({
    id: `near-${at}`,
    x_m: 50 * Math.cos(at),
    y_m: 50 * Math.sin(at),
    load_bps,
  }));
  const cells = [{ id: "a", x_m: 0, y_m: 0, load_bps: 800e6 }, ...ring, { id: "far", x_m: 80, y_m: 10, load_bps: 0 }];
  return armedRig({ cells, simulator: { preset: "paper" } });
}

test.each([
  ["is called when the near ones have no more to lend", 990e6, true],
  ["is left alone while they have enough", 500e6, false],
])("a far neighbour %s", async (_, loadBps, helps) => {
  const { simulator, fault, wait, survivability } = await ringWithLoad(loadBps);
  fault("cut", "a");
  await wait(500);
  expect(survivability("a")).toBe(1);
  expect(simulator.delivery("a").streams.some(({ helper }) => helper === "far")).toBe(helps);
});
