// The agent among real roles and simulated neighbours, in virtual time.
import { expect, test } from "vitest";
import { topics } from "../../../src/bus/topics.ts";
import { streamsOf } from "../../../src/model/plan.ts";
import { armedRig, testConfig } from "../../support/rig.ts";

const plain = { grid: { cells: 5, surfaces: 0 }, simulator: { preset: "paper", traffic: "uniform", eta: 0.3 } };

async function withRolesDead(keys) {
  const system = await armedRig(keys);
  for (const name of [...system.rig.processes.keys()]) await system.rig.kill(name);
  return system;
}

test("a still lone cut sends no pilots, and two helpers relay for it", async () => {
  const { rig, fault, wait } = await armedRig({ grid: { cells: 5, surfaces: 1, elements: 256 } });
  const pilots = [];
  const hearers = new Set();
  rig.context.bus.subscribe(topics.pilots, "*", (message) => pilots.push(message));
  fault("cut", "cell-0");
  await wait(200);
  rig.context.bus.subscribe(topics.heard, "*", ({ helper }) => hearers.add(helper));
  await wait(500);
  expect([pilots, hearers.size]).toEqual([[], 2]);
});

test("with no coordinator, a cell that was idle at the cut gets what its users then want", async () => {
  const { rig, simulator, fault, wait } = await armedRig(plain);
  fault("load", "cell-0", 0);
  await wait(500);
  fault("cut", "cell-0");
  await wait(100);
  await rig.kill("coordinator-0");
  fault("load", "cell-0", 300e6);
  expect(simulator.delivery("cell-0").survivability).toBe(1);
});

test("a helper lends nothing of a direction that its own traffic fills", async () => {
  const { simulator, fault, wait } = await armedRig(plain);
  fault("down_load", "cell-0", 900e6);
  fault("cut", "cell-0");
  await wait(300);
  const [{ helper }] = simulator.delivery("cell-0").downStreams;
  fault("down_load", helper, 1e9);
  expect(simulator.cells.get(helper).admittedBps.get("cell-0")?.down ?? 0).toBe(0);
  await wait(200);
  expect(simulator.delivery("cell-0")).toMatchObject({ deliveredDownBps: 900e6, survivability: 1 });
});

test.each(["cut", "crash"])("with no coordinator, nothing is sent to a helper after its %s", async (kind) => {
  const { simulator, fault, wait } = await withRolesDead(plain);
  const helpers = () => streamsOf(simulator.cells.get("cell-0").plan).map(({ cell }) => cell);
  fault("cut", "cell-0");
  await wait(100);
  const [lost] = helpers();
  fault(kind, lost);
  await wait(250);
  expect(helpers()).not.toContain(lost);
});

test("spare that is kept back is not lent above the floors either", async () => {
  const { simulator, fault, wait } = await armedRig({ ...plain, policy: { keep_back: 0.65 } });
  const spares = [...simulator.cells.values()].slice(1).map(({ loadBps }) => Math.max(0, 350e6 - loadBps.up));
  fault("load", "cell-0", 1e9);
  fault("cut", "cell-0");
  await wait(300);
  expect(simulator.delivery("cell-0").deliveredBps / spares.reduce((a, b) => a + b)).toBeCloseTo(1, 2);
});

test.each([100, 2])("a cut cell that alone has a heartbeat of %d ms keeps its helpers and its traffic", async (ms) => {
  const { simulator, statuses, fault, wait } = await armedRig(plain);
  fault("cut", "cell-0");
  await wait(300);
  const { deliveredBps } = simulator.delivery("cell-0");
  const config = testConfig({ ...plain, timers: { heartbeat_ms: ms } });
  simulator.cells.get("cell-0").reconfigure(config.cells.get("cell-0"), config);
  const seen = new Set();
  for (let sample = 0; sample < 100; sample++) {
    await wait(17);
    seen.add(`${simulator.delivery("cell-0").deliveredBps} ${statuses.get("cell-0").incident.stage}`);
  }
  expect([...seen]).toEqual([`${deliveredBps} recovered`]);
});

test("a sounding that fell due during a cut is made once the cable is back", async () => {
  const { statuses, fault, wait } = await armedRig({ ...plain, timers: { csi_interval_ms: 4000 } });
  fault("cut", "cell-0");
  await wait(7000);
  expect(statuses.get("cell-0").csiAgeMs).toBeGreaterThan(6000);
  fault("repair", "cell-0");
  await wait(1000);
  expect(statuses.get("cell-0").csiAgeMs).toBeLessThan(1000);
});

test("what a cell delivered is not reported once nobody hears it", async () => {
  const { simulator, statuses, fault, wait } = await armedRig(plain);
  fault("cut", "cell-0");
  await wait(300);
  expect(statuses.get("cell-0").incident).toMatchObject({ verified: true });
  for (const cell of simulator.cells.keys()) fault("cut", cell);
  await wait(1200);
  expect(statuses.get("cell-0").incident.deliveredBps ?? 0).toBe(0);
});
