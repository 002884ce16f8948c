import { expect, test } from "vitest";
import { Best, solveBest } from "../../src/simulation/simulator/best.ts";
import { armedRig } from "../support/rig.ts";

test("the best is nothing where a cell of higher priority has all the spare but for a few bits", async () => {
  const cells = [
    { id: "first", priority: 1, load_bps: 900e6 - 100 },
    { id: "second", load_bps: 500e6 },
    { id: "helper", load_bps: 100e6 },
  ];
  const { simulator, fault, wait, survivability } = await armedRig({ cells, simulator: { preset: "paper" } });
  fault("cut", "first");
  await wait(300);
  fault("cut", "second");
  await wait(1000);
  expect(survivability("first")).toBe(1);
  expect(await new Best(simulator, () => 0, solveBest).of("second")).toBe(0);
});
