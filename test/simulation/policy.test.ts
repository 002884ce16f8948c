import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { limitOf } from "../../src/radio/limit.ts";
import { Rig } from "../../src/simulation/rig/rig.ts";
import { virtualRuntime } from "../../src/simulation/rig/runtime.ts";
import { armedRig, testConfig } from "../support/rig.ts";

const keys = { grid: { cells: 4, surfaces: 1 }, timers: { heartbeat_ms: 50 } };

test("a new policy changes a running incident, and only its maintenance lapses when the gateway falls silent", async () => {
  const { rig, simulator, fault, until, wait } = await armedRig(keys);
  const ris = simulator.surfaces.get("ris-0");
  const helpers = () => simulator.delivery("cell-0").streams.map(({ helper }) => helper);
  const set = (update) =>
    rig.context.bus.publish(topics.policy, "gateway", { priorities: [], surfaces: [], inMaintenance: [], ...update });
  fault("cut", "cell-0");
  await until(() => !ris.showsDayPattern && helpers().includes("cell-1"));

  set({ surfaces: [{ ris: "ris-0", borrow: false }], inMaintenance: ["cell-1"] });
  await until(() => ris.showsDayPattern && !helpers().includes("cell-1"), 300);
  await until(() => helpers().includes("cell-1"));
  expect(ris.showsDayPattern).toBe(true);

  set({ keepBack: 1 });
  await wait(100);
  expect(helpers()).toEqual([]);
});

test("an observer plans and reports a cut, and sends no command, takes no lease and writes nothing", async () => {
  const rig = await Rig.start({ ...testConfig(keys), observe: true }, virtualRuntime(), pino({ level: "silent" }), 1);
  onTestFinished(() => rig.stop());
  const said = [];
  let status = null;
  for (const topic of [topics.plan, topics.pattern, topics.leader])
    rig.context.bus.subscribe(topic, "*", () => said.push(topic.name));
  rig.context.bus.subscribe(topics.status, "cell-0", (latest) => {
    status = latest;
  });
  await rig.until(() => status?.risBps > 0, 5000);
  rig.simulator.apply({ kind: "cut", target: "cell-0" });
  await rig.runtime.wait(1000);
  expect(status).toMatchObject({ observing: true, armed: false, incident: { stage: "recovering" } });
  expect(status.incident.helpers).not.toEqual([]);

  rig.simulator.apply({ kind: "repair", target: "cell-0" });
  expect(await rig.until(() => status.incident === undefined, 5000)).toBe(true);
  const stored = Promise.all([rig.store.state.get("lease"), rig.store.log.list("incident")]);
  await rig.runtime.wait(10);
  expect([said, await stored]).toEqual([[], [undefined, []]]);
});

test.each([
  ["none", 800, [500, 500]],
  ["spare", 200, [200]],
  ["spare", 0, []],
  ["antennas", 600, [300, 300, 300]],
  ["radio", 300, [300, 300]],
  ["radio", 790, [400, 400, 400]],
])("the limit is %s when %d of 800 are carried to spares of %j with two antennas", (limit, carried, spare) => {
  expect(limitOf(carried, 800, spare, 2)).toBe(limit);
});
