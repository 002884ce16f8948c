import { expect, test } from "vitest";
import { topics } from "../../../src/bus/topics.ts";
import { startAlarms } from "../../../src/gateway/ric/alarms.ts";
import { every } from "../../../src/support/clock.ts";
import { eventually, standInRic, xappBench } from "../../support/ric.ts";

const healthy = { link: "up", demandBps: 8e8, armed: true, inMaintenance: false, observing: false };
const incident = { id: "i", cell: "cell-0", stage: "recovered", detectedAtMs: 1, demandBps: 8e8, ris: "" };
const short = {
  ...healthy,
  link: "cut",
  incident: { ...incident, limit: "spare", helpers: [{ helper: "cell-1", rateBps: 3e8 }] },
};

/** Like the real manager, it answers 200 to an alarm that it drops. */
function alarmManager({ routes }) {
  const defined = new Set();
  const active = new Map();
  routes.get("/ric/v1/alarms/active", (c) => c.json(active.size > 0 ? [...active.values()] : null));
  routes.post("/ric/v1/alarms/define", async (c) => {
    for (const { alarmId } of (await c.req.json()).alarmdefinitions) defined.add(alarmId);
    return c.body(null);
  });
  routes.on(["POST", "DELETE"], "/ric/v1/alarms", async (c) => {
    const alarm = await c.req.json();
    const key = `${alarm.managedObjectId} ${alarm.specificProblem} ${alarm.identifyingInfo}`;
    if (!defined.has(alarm.specificProblem) || !alarm.managedObjectId || !alarm.applicationId) return c.body(null);
    if (alarm.AlarmAction === "RAISE") active.set(key, alarm);
    if (alarm.AlarmAction === "CLEAR") active.delete(key);
    return c.body(null);
  });
  return { defined, active };
}

async function cluster() {
  const ric = await standInRic();
  const manager = alarmManager(ric);
  const bench = xappBench(ric, { ric: { alarm_manager: ric.url, unarmed_grace_ms: 500 } });
  const world = { status: short, reachable: true };
  every(bench.clock, 200, () => {
    bench.bus.publish(topics.status, "cell-0", world.status);
    const risState = { reachable: world.reachable, readingAgeMs: 0, actuator: "a", states: [], stuck: [] };
    bench.bus.publish(topics.risState, "ris-0", risState);
  });
  const becomes = (...keys) => bench.until(() => expect([...manager.active.keys()].sort()).toEqual(keys), 600);
  const started = await bench.start(startAlarms);
  await becomes(...CUT_AND_SHORT);
  return { ric, bench, world, becomes, ...manager, ...started };
}
const CUT_AND_SHORT = ["default 74001 cell-0", "default 74002 cell-0"];

test("each of the four alarms is raised and cleared with the state behind it", async () => {
  const { world, active, becomes } = await cluster();
  expect(active.get("default 74002 cell-0")).toMatchObject({
    applicationId: "ris-backhaul",
    perceivedSeverity: "CRITICAL",
    additionalInfo: "incident i: 300 of 800 Mbit/s granted, limited by spare; delivery is unverified",
  });
  Object.assign(world, { status: { ...healthy, armed: false }, reachable: false });
  await becomes("default 74003 ris-0", "default 74004 cell-0");
  Object.assign(world, { status: healthy, reachable: true });
  await becomes();
});

test("a manager that was away and forgot everything gets its alarms again", async () => {
  const { ric, bench, defined, active, becomes, logs } = await cluster();
  ric.state.mode = "down";
  for (const memory of [defined, active]) memory.clear();
  await bench.until(() => expect(logs.at(-1).msg).toMatch("reporting alarms will be tried again"), 2000);
  ric.state.mode = "up";
  await becomes(...CUT_AND_SHORT);
});

test("a restarted gateway clears what ended without it, and leaves another cluster's alarm alone", async () => {
  const { bench, world, active, becomes, kill } = await cluster();
  await kill();
  world.status = healthy;
  active.set("other", { ...active.get("default 74001 cell-0"), managedObjectId: "other" });
  await bench.start(startAlarms);
  await becomes("other");
});

test("a restarted manager, which keeps its alarms and forgets their definitions, gets them before it would crash", async () => {
  const { ric, bench, defined, active } = await cluster();
  // The real one takes calls 8 s after its start, and repeats its alarms after 30 s.
  const crashAtMs = bench.clock.now() + 22_000;
  const raises = () => ric.calls.filter(({ body }) => body?.AlarmAction).length;
  const before = raises();
  defined.clear();
  await eventually(async () => {
    if (bench.clock.now() + 200 < crashAtMs) await bench.clock.advance(200);
    expect([...active.values()].filter(({ specificProblem }) => !defined.has(specificProblem))).toEqual([]);
  });
  expect(raises()).toBe(before);
});
