import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { streamsOf } from "../../src/model/plan.ts";
import { GrpcRisClient } from "../../src/ris/client.ts";
import { Controller } from "../../src/ris/controller.ts";
import { servePanel } from "../../src/ris/serve-panel.ts";
import { Rig } from "../../src/simulation/rig/rig.ts";
import { virtualRuntime } from "../../src/simulation/rig/runtime.ts";
import { formatAddress } from "../../src/support/address.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { scratchFolder } from "../support/cli.ts";
import { totalBps } from "../support/plans.ts";
import { testWith } from "../support/programs.ts";
import { testConfig } from "../support/rig.ts";
import { panelOf, patternWith, serialBoard, silentLog } from "./stand-ins.ts";

const fence = { epoch: { counter: 1, bootId: "a" }, sequence: 1 };
const hexOf = (digit) => digit.padEnd(64, "0");

async function serve(panel, stateFile?, deadlineMs = 20_000) {
  const address = { host: "127.0.0.1", port: 0 };
  const server = await servePanel(panel, { address, tls: undefined, stateFile, clock: systemClock, log: silentLog });
  const client = new GrpcRisClient();
  async function stop() {
    client.close();
    server.close();
    await panel.close();
  }
  onTestFinished(stop);
  return { stop, surface: client.surface(formatAddress(server.address), "", deadlineMs) };
}

testWith("socat")("a restart during an incident keeps the day pattern, with or without the board", async () => {
  const board = await serialBoard();
  const stateFile = join(scratchFolder(), "new", "state.json");
  const start = () => serve(panelOf("opensourceris", board.path), stateFile);
  board.hex = hexOf("8");

  const first = await start();
  expect((await first.surface.hold(fence, "cell-0", patternWith([1]))).reading.dayPattern).toEqual(patternWith([0]));
  await first.stop();
  expect(board.hex).toBe(hexOf("4"));

  const second = await start();
  expect((await second.surface.read()).dayPattern).toEqual(patternWith([0]));
  await second.surface.setDayPattern(patternWith([2]));
  await second.stop();

  await board.unplug();
  await start();
  await board.plugIn();
  await expect.poll(() => board.hex).toBe(hexOf("2"));
});

test.each([
  ['{"version":1,"day_pa', "it is not JSON"],
  ['{"version":2}', "version must be 1"],
  ['{"version":1,"day_pattern":[0,1]}', "the pattern has 2 elements, and the surface 256"],
])("the state file %s is refused, and kept", async (text, cause) => {
  const stateFile = join(scratchFolder(), "state.json");
  writeFileSync(stateFile, text);
  await expect(serve(panelOf("sim"), stateFile)).rejects.toThrow(cause);
  expect(readFileSync(stateFile, "utf8")).toBe(text);
});

test("a deadline allows for the switching time, once the surface is described", async () => {
  const { surface } = await serve(panelOf("sim", undefined, { switch_ms: 600 }), undefined, 300);
  await expect(surface.setDayPattern(patternWith([1]))).rejects.toThrow("no answer in 300 ms");
  await expect.poll(() => surface.describe()).toMatchObject({ switchMs: 600 });
  expect((await surface.hold(fence, "cell-0", patternWith([2]))).reading.pattern).toEqual(patternWith([2]));
});

/** The RIS plan that the real actuator, coordinator and optimizer make for a board with this profile. */
async function plannedFor(keys) {
  const runtime = virtualRuntime();
  const panel = panelOf("sim", undefined, { rows: 8, columns: 8, ...keys }, runtime.clock);
  const controller = new Controller(panel, new Uint8Array(64));
  async function createWorld(context, bus) {
    const world = await runtime.createWorld(context, bus);
    return { ...world, outside: { ...world.outside, risClient: () => ({ surface: () => controller, close() {} }) } };
  }
  const config = testConfig({
    grid: { cells: 4, surfaces: 1, elements: 64, bits: 1, capacity_bps: 1e11 },
    simulator: { eta: 0.01 },
  });
  const rig = await Rig.start(config, { ...runtime, createWorld }, silentLog, 1);
  onTestFinished(() => rig.stop());
  let solved: object | undefined;
  rig.context.bus.subscribe(topics.solved, "cell-0", (message) => {
    solved = message;
  });
  expect(await rig.until(() => solved?.plans.length === 2, 5000)).toBe(true);
  const [direct, ris] = solved.plans;
  return { pattern: ris.pattern, gain: totalBps(streamsOf(ris)) / totalBps(streamsOf(direct)) };
}

test("the solver plans for the profile's states and dead elements", async () => {
  const states = (...table) => table.map(([gain, phase_deg]) => ({ gain, phase_deg }));
  const dead = (count) => Array.from({ length: count }, (_, element) => ({ element, state: 0 }));
  const ideal = await plannedFor({});
  const lossy = await plannedFor({ states: states([0.55, 0], [0.55, 92]) });
  const halfDead = await plannedFor({ dead: dead(32) });
  const allDead = await plannedFor({ dead: dead(64) });
  expect(lossy.gain).toBeLessThan(ideal.gain);
  expect(halfDead.gain).toBeLessThan(ideal.gain);
  expect(halfDead.gain).toBeGreaterThan(allDead.gain);
  expect(allDead.gain).toBeCloseTo(1, 2);
  // The config says one bit. Only the profile knows that states 0 and 1 reflect nothing, and that there are more.
  const { pattern } = await plannedFor({ states: states([0, 0], [0, 0], [1, 0], [1, 180]) });
  expect(pattern.filter((state) => state >= 2).length).toBeGreaterThan(56);
});
