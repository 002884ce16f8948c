import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { Host } from "../../src/app/host.ts";
import { topics } from "../../src/bus/topics.ts";
import { WHOLE_BAND } from "../../src/model/plan.ts";
import { virtualRuntime } from "../../src/simulation/rig/runtime.ts";
import { singleSlot } from "../support/plans.ts";
import { testConfig } from "../support/rig.ts";

const wall = (elements) => ({ id: "wall", x_m: 5, y_m: 5, controller: ":1", elements, bits: 1 });
const a = { id: "a", x_m: 0, y_m: 0, ris: "wall" };
const b = { id: "b", x_m: 50, y_m: 0, load_bps: 0 };

/** The simulator alone, with no roles. */
async function simulate(keys) {
  const runtime = virtualRuntime();
  const config = testConfig(keys);
  const log = pino({ level: "silent" });
  const bus = await runtime.connect(config, log);
  const host = new Host({ bootId: "simulator", config, clock: runtime.clock, bus, log });
  onTestFinished(() => host.abandon());
  const { simulator } = await runtime.createWorld(host.context, bus);
  const soundings = [];
  host.context.bus.subscribe(topics.csi, "*", ({ header }, cell) => soundings.push({ cell, ...header }));
  await runtime.wait(300);
  soundings.length = 0;
  return { host, simulator, soundings, wait: runtime.wait };
}

test("a reload adds, removes and moves cells, and each whose channels have changed sounds again", async () => {
  const { host, simulator, soundings, wait } = await simulate({ cells: [a, b], surfaces: [wall(8)] });
  host.reconfigure(testConfig({ cells: [a, b], surfaces: [wall(8)], policy: { keep_back: 0.1 } }));
  await wait(300);
  expect(soundings).toEqual([]);

  host.reconfigure(testConfig({ cells: [a, { id: "c", x_m: 0, y_m: 70 }], surfaces: [wall(16)] }));
  await wait(300);
  expect([...simulator.cells.keys()]).toEqual(["a", "c"]);
  expect(soundings).toMatchObject([
    { cell: "a", neighbours: ["c"], elements: 16 },
    { cell: "c", neighbours: ["a"] },
  ]);
});

test("on the air, a sounding shows a pattern for each element and one more, and its CSI comes only then", async () => {
  const { host, simulator, soundings, wait } = await simulate({ cells: [a, b], surfaces: [wall(32)] });
  const { bus } = host.context;
  const slots = singleSlot([{ cell: "b", rateBps: 1, radioBps: 1, precoder: [1, 0, 0, 0, 0, 0, 0, 0] }]);
  const grant = { plan: { id: "p", slots, band: WHOLE_BAND, patternId: "" }, settled: true };
  bus.publish(topics.plan, "a", { fence: { epoch: { counter: 1, bootId: "x" }, sequence: 1 }, grant });
  await wait(10);
  const ris = simulator.surfaces.get("wall");
  const shown = new Set();
  simulator.onChange(() => ris.showsDayPattern || shown.add(ris.shown));

  bus.publish(topics.csiWanted, "a", { fresh: true });
  await wait(33 * 6 - 1);
  expect([soundings, ris.showsDayPattern]).toEqual([[], false]);
  await wait(5);
  expect([soundings.length, shown.size, ris.showsDayPattern]).toEqual([1, 33, true]);
});
