// The six steps of an incident, with the real roles in virtual time and the simulator as the judge.
import { expect, test } from "vitest";
import { subjectOf, topics } from "../../src/bus/topics.ts";
import { readIncidents } from "../../src/store/records.ts";
import { Random } from "../../src/support/random.ts";
import { armedRig, testConfig } from "../support/rig.ts";

const small = { grid: { cells: 8, elements: 64 } };

test("the cell leads on the way out, follows the RIS to its plan, and leaves the air before the RIS is released", async () => {
  const { simulator, fault, until, wait } = await armedRig();
  const [cell, ris] = [simulator.cells.get("cell-0"), simulator.surfaces.get("ris-0")];
  const states = [];
  simulator.onChange(() => {
    const grant = cell.state.grant;
    const running = !cell.onAir ? "cable" : !grant ? "armed plan" : grant.settled ? "RIS plan" : "granted direct plan";
    const state = `${running}, ${ris.showsDayPattern ? "day pattern" : "held"}`;
    if (state !== states.at(-1)) states.push(state);
  });

  fault("cut", "cell-0");
  await wait(1000);
  fault("repair", "cell-0");
  await until(() => simulator.restored("cell-0"));

  expect(states).toEqual([
    "cable, day pattern",
    "armed plan, day pattern",
    "granted direct plan, day pattern",
    "granted direct plan, held",
    "RIS plan, held",
    "cable, held",
    "cable, day pattern",
  ]);
});

test("the fast path needs neither an optimizer nor the store", async () => {
  const { rig, simulator, fault, wait, survivability } = await armedRig();
  await rig.kill("optimizer-0");
  rig.outage.store = true;
  fault("cut", "cell-0");
  await wait(50);
  expect(simulator.recoveryMs("cell-0")).toBeGreaterThan(20 + 6);
  expect(survivability("cell-0")).toBeGreaterThan(0.7);
});

test("with every role dead, the cell still runs the plan that it was armed with, and returns by itself", async () => {
  const { rig, simulator, fault, wait, until, survivability } = await armedRig();
  for (const name of [...rig.processes.keys()]) await rig.kill(name);
  fault("cut", "cell-0");
  await wait(40);
  expect(survivability("cell-0")).toBeGreaterThan(0.5);
  fault("repair", "cell-0");
  await until(() => simulator.restored("cell-0"));
});

test("a direct plan that covers the demand leaves the RIS to its day job, and is granted no more than the demand", async () => {
  const { simulator, fault, wait, statuses } = await armedRig({ ...small, simulator: { preset: "paper" } });
  fault("cut", "cell-0");
  await wait(500);
  expect(simulator.delivery("cell-0").deliveredBps).toBe(800e6);
  expect(statuses.get("cell-0").incident.helpers.reduce((sum, { rateBps }) => sum + rateBps, 0)).toBe(800e6);
  expect(simulator.surfaces.get("ris-0").showsDayPattern).toBe(true);
});

test("a RIS is handed back when the demand falls, and taken again when it rises", async () => {
  const { simulator, fault, until, survivability } = await armedRig();
  const ris = simulator.surfaces.get("ris-0");
  fault("cut", "cell-0");
  await until(() => !ris.showsDayPattern);
  fault("load", "cell-0", 200e6);
  await until(() => ris.showsDayPattern && survivability("cell-0") === 1);
  fault("load", "cell-0", 800e6);
  await until(() => !ris.showsDayPattern && survivability("cell-0") > 0.7);
});

test("the incident is logged with its stages in order", async () => {
  const { rig, simulator, fault, wait, until } = await armedRig();
  fault("cut", "cell-0");
  await wait(200);
  fault("repair", "cell-0");
  await until(() => simulator.restored("cell-0"));
  await wait(300);
  const reading = Promise.all([rig.store.state, rig.store.log].map((bucket) => readIncidents(bucket, expect.fail)));
  await wait(10);
  const [open, [incident, ...others]] = await reading;

  expect([open, others]).toEqual([[], []]);
  expect(incident).toMatchObject({ cell: "cell-0", stage: "restored", ris: "ris-0", demandBps: 800e6 });
  const times = ["detected", "granted", "risHeld", "recovered", "repaired", "restored"].map(
    (key) => incident[`${key}AtMs`],
  );
  expect(times).toEqual(times.filter(Number.isFinite).toSorted());
  expect(incident.restoredAtMs - incident.repairedAtMs).toBeGreaterThanOrEqual(300);
});

test("a lossy two-state surface is steered too", async () => {
  const states = [
    { gain: 0.55, phase_deg: 0 },
    { gain: 0.58, phase_deg: 120 },
  ];
  const { simulator, fault, wait, statuses } = await armedRig({
    cells: [
      { id: "a", ris: "wall" },
      { id: "b", load_bps: 0 },
      { id: "c", load_bps: 0 },
    ],
    surfaces: [{ id: "wall", x_m: 4, y_m: 3, controller: "127.0.0.1:1", elements: 256, states }],
  });
  const { directBps } = statuses.get("a");
  fault("cut", "a");
  await wait(100);
  expect(new Set(simulator.surfaces.get("wall").board.shown)).toEqual(new Set([0, 1]));
  expect(simulator.delivery("a").deliveredBps).toBeGreaterThan(1.1 * directBps);
});

test.each([
  ["no spare anywhere", [800e6, 1e9, 1e9], 0, "recovering"],
  ["zero demand", [0, 0, 0], 0, "recovered"],
  ["a single neighbour", [800e6, 950e6], 50e6, "recovered"],
])("%s is no error", async (_, loads, deliveredBps, stage) => {
  const cells = loads.map((load_bps, index) => ({ id: `c${index}`, load_bps }));
  const { simulator, fault, wait, until, statuses } = await armedRig({ cells });
  fault("cut", "c0");
  await wait(300);
  expect(simulator.delivery("c0").deliveredBps).toBe(deliveredBps);
  expect(statuses.get("c0").incident.stage).toBe(stage);
  fault("repair", "c0");
  await until(() => simulator.restored("c0") && statuses.get("c0").incident === undefined);
});

test("the judge gives nothing for a stream above its true rate", async () => {
  const { simulator, fault, wait } = await armedRig(small);
  fault("cut", "cell-0");
  await wait(100);
  expect(simulator.delivery("cell-0").deliveredBps).toBeGreaterThan(0);
  // No time passes, so the cell has not heard of the fade, and still sends at its old rates.
  fault("fade", "cell-0", 1);
  expect(simulator.delivery("cell-0").deliveredBps).toBe(0);
});

test("rubbish on every subject is counted, and neither kills a role nor stops a recovery", async () => {
  const { rig, simulator, fault, wait, logs } = await armedRig(small);
  const random = new Random("rubbish");
  for (const topic of Object.values(topics)) {
    for (const id of ["cell-0", "ris-0", "nobody"]) {
      for (let count = 0; count < 20; count++) {
        const payload = Uint8Array.from({ length: 2 + random.below(40) }, () => random.below(256));
        rig.bus.publish(subjectOf("default", topic, id), payload, topic.lane);
      }
    }
  }
  await wait(1000);
  fault("cut", "cell-0");
  await wait(50);

  expect(simulator.recoveryMs("cell-0")).toBeDefined();
  const metrics = await rig.processes.get("detector-0").host.context.metrics.metrics();
  expect(metrics).toContain('backhaul_messages_dropped_total{topic="heartbeat",reason="unknown"} 40');
  expect(metrics).toContain('backhaul_messages_dropped_total{topic="heartbeat",reason="invalid"} 20');
  expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringMatching(/heartbeat.cell-0: not a valid Heartbeat: /));
});

test("over 20 seeds, the RIS adds at least 0.10 to mean survivability", async () => {
  let gain = 0;
  for (let seed = 1; seed <= 20; seed++) {
    // The demo's network, less the surfaces of the cells that stay whole.
    const keys = { grid: { cells: 8 }, simulator: { seed }, timers: { repeat_ms: 50 } };
    const { cells, surfaces } = testConfig(keys);
    const { rig, simulator, fault, wait, survivability } = await armedRig({
      ...keys,
      grid: undefined,
      cells: [...cells.keys()].map((id) => (id === "cell-0" ? { id, ris: "ris-0" } : { id })),
      surfaces: [{ id: "ris-0", controller: ":1", elements: surfaces.get("ris-0").elements, bits: 2 }],
    });
    const ris = simulator.surfaces.get("ris-0");
    let withoutRis = 0;
    simulator.onChange(() => {
      if (ris.showsDayPattern) withoutRis = survivability("cell-0");
    });
    fault("cut", "cell-0");
    await wait(100);
    gain += (survivability("cell-0") - withoutRis) / 20;
    await rig.stop();
  }
  expect(gain).toBeGreaterThanOrEqual(0.1);
});

test("two cuts that would drown each other split the band, and join it again when one is repaired", async () => {
  const near = (id, x_m, y_m, load_bps) => ({ id, x_m, y_m, load_bps, capacity_bps: 1e11 });
  const { simulator, fault, wait, until } = await armedRig({
    radio: { antennas: 1 },
    simulator: { preset: "paper" },
    cells: [near("a", 0, 0, 5e10), near("b", 4, 0, 5e10), near("x", 2, 3, 0), near("y", 2, -3, 0)],
  });
  const bands = () => ["a", "b"].map((id) => simulator.cells.get(id).plan?.band);
  fault("cut", "a");
  fault("cut", "b");
  await wait(1000);
  expect(bands()).toEqual([
    { index: 0, count: 2 },
    { index: 1, count: 2 },
  ]);
  expect([simulator.deliversGrant("a"), simulator.deliversGrant("b")]).toEqual([true, true]);
  fault("repair", "b");
  await until(() => bands()[0].count === 1 && simulator.deliversGrant("a"));
});

test("a cell that crashes during its incident gives back its RIS and its spare", async () => {
  const { simulator, fault, until, statuses } = await armedRig();
  const ris = simulator.surfaces.get("ris-0");
  fault("cut", "cell-0");
  await until(() => !ris.showsDayPattern);
  fault("crash", "cell-0");
  await until(() => ris.showsDayPattern && statuses.get("cell-0").incident.stage === "unreachable");
  await until(() => [...simulator.cells.values()].every(({ admittedBps }) => admittedBps.size === 0));
  fault("restart", "cell-0");
  await until(() => !ris.showsDayPattern && simulator.deliversGrant("cell-0"));
});

test("an incident that closes while the store is away outlasts the leader", async () => {
  const { rig, simulator, fault, wait, until } = await armedRig({ grid: { cells: 3, surfaces: 0 } }, 2);
  rig.outage.store = true;
  fault("cut", "cell-0");
  await wait(100);
  fault("repair", "cell-0");
  await until(() => simulator.restored("cell-0"));
  await wait(50);
  await rig.kill(rig.leader);
  rig.outage.store = false;
  await wait(300);
  const reading = readIncidents(rig.store.log, expect.fail);
  await wait(10);
  expect(await reading).toMatchObject([{ cell: "cell-0", stage: "restored" }]);
});
