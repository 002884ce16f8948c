import { expect, test } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { isLinkAlarm } from "../../src/gateway/ves/events.ts";
import { startVes } from "../../src/gateway/ves/service.ts";
import { gatewayBench } from "../support/gateway.ts";
import { testConfig } from "../support/rig.ts";

const ONE = "/eventListener/v7";
const keys = {
  ves: {
    sources: [
      { name: "o-du.7", cell: "cell-1", interface: "eth1" },
      { name: "switch", cell: "cell-2", interface: "p2", end: "core" },
      { name: "switch", cell: "cell-3", interface: "p3", end: "core" },
    ],
  },
};

const event = (domain, sourceName, fields) => ({
  commonEventHeader: { domain, sourceName, lastEpochMicrosec: "17", stndDefinedNamespace: "3GPP-FaultSupervision" },
  [`${domain}Fields`]: fields,
});
const fault = (source, alarmCondition, eventSeverity, alarmInterfaceA = "eth1") =>
  event("fault", source, { alarmCondition, eventSeverity, alarmInterfaceA });
const notification = (source, notificationType, data) =>
  event("stndDefined", source, { data: { notificationType, ...data } });
const counters = (source, nicPerformanceArray, measurementInterval = 10) =>
  event("measurement", source, { measurementInterval, nicPerformanceArray });

function setUp() {
  const bench = gatewayBench(keys);
  const alarms = bench.listen(topics.alarm);
  const loads = bench.listen(topics.load);
  const said = () =>
    alarms.splice(0).map(({ id, raised, source }) => `${id} ${raised ? "raised" : "cleared"} by ${source}`);
  return { ...bench, ...bench.start(startVes), said, loads };
}

test.each([
  ["fault", fault("cell-0", "lossOfSignal", "CRITICAL"), fault("cell-0", "lossOfSignal", "NORMAL")],
  [
    "stndDefined",
    notification("cell-0", "notifyNewAlarm", {
      alarmId: 7,
      probableCause: "LINK_FAILURE",
      monitoredAttributes: { interface: "p" },
    }),
    notification("cell-0", "notifyClearedAlarm", { alarmId: 7 }),
  ],
])("a %s event raises an alarm that is repeated until it is cleared", async (_, raise, clear) => {
  const { post, said, clock } = setUp();
  expect(await post(ONE, { event: raise })).toEqual({ status: 202, used: 1, ignored: 0, refused: [] });
  await clock.advance(200);
  expect(await post(ONE, { event: clear })).toEqual({ status: 202, used: 1, ignored: 0, refused: [] });
  await clock.advance(1000);
  expect(said()).toEqual(["cell-0 raised by ves-g2", "cell-0 raised by ves-g2", "cell-0 cleared by ves-g2"]);
});

test("a cable is in alarm until its last alarm clears, and other alarms and interfaces do not count", async () => {
  const { post, said } = setUp();
  const send = async (...parts) => (await post(ONE, { event: fault("o-du.7", ...parts) })) && said();
  expect([await send("fanFailure", "MAJOR"), await send("linkDown", "MAJOR", "eth0")]).toEqual([[], []]);
  expect([await send("linkDown", "MAJOR"), await send("LOS", "MINOR")]).toEqual([["cell-1 raised by ves-g2"], []]);
  expect([await send("linkDown", "NORMAL"), await send("LOS", "NORMAL")]).toEqual([[], ["cell-1 cleared by ves-g2"]]);
});

test.each([
  ["Ethernet Loss of Signal", true],
  ["LINKDOWN", true],
  ["eth-los", true],
  ["packetLoss", false],
  ["doorClosed", false],
])("%s is a link alarm: %s", (cause, expected) => {
  expect(isLinkAlarm([cause], testConfig().ves)).toBe(expected);
});

test("an alarm outlasts wiped storage and its gateway, and may be cleared at another", async () => {
  const { post, said, clock, start, store, kill } = setUp();
  await post(ONE, { event: fault("cell-0", "linkDown", "MAJOR") });
  for (const prefix of ["kept", "ves-alarm"])
    for (const { key } of await store.state.list(prefix)) await store.state.delete(key);
  await clock.advance(300);
  await kill();
  said();
  start(startVes);
  const third = start(startVes);
  await clock.advance(10);
  expect(new Set(said())).toEqual(new Set(["cell-0 raised by ves-g3", "cell-0 raised by ves-g4"]));
  await third.post(ONE, { event: fault("cell-0", "linkDown", "NORMAL") });
  await clock.advance(1000);
  expect(said().filter((line) => line.includes("cleared"))).toEqual([
    "cell-0 cleared by ves-g4",
    "cell-0 cleared by ves-g3",
  ]);
});

test("counters become the cable's load in each direction, valid for three intervals", async () => {
  const { post, loads, clock } = setUp();
  const nics = [
    { nicIdentifier: "eth0", receivedOctetsDelta: 9e8 },
    { nicIdentifier: "eth1", receivedOctetsDelta: 1e8, transmittedOctetsDelta: "5e8", valuesAreSuspect: "false" },
  ];
  await post(ONE, { event: counters("o-du.7", nics) });
  expect(loads).toEqual([
    { id: "cell-1", loadBps: 4e8, downLoadBps: 8e7, source: "ves", validForMs: 30_000, ageMs: 0 },
  ]);
  expect((await post(ONE, { event: counters("o-du.7", [{ ...nics[1], valuesAreSuspect: "true" }]) })).ignored).toBe(1);
  await clock.advance(60_000);
  expect(loads.at(-1).ageMs).toBe(30_000);
});

test("in an incident, a helper's load leaves out what it was granted to carry, and a cut cell's stays", async () => {
  const { post, loads, clock, bus } = setUp();
  const count = (cell, octets) =>
    post(ONE, {
      event: counters(cell, [{ nicIdentifier: "e", receivedOctetsDelta: octets, transmittedOctetsDelta: octets }]),
    });
  await count("cell-0", 1e9);
  const helpers = [{ helper: "cell-2", rateBps: 2e8, downBps: 4e8 }];
  const incident = { id: "i", cell: "cell-0", stage: "recovered", detectedAtMs: clock.wallMs(), helpers };
  bus.publish(topics.status, "cell-0", { link: "cut", incident });
  await clock.advance(5000);
  await count("cell-2", 5e8);
  await count("cell-0", 0);
  expect(loads.slice(-2)).toMatchObject([
    { id: "cell-2", loadBps: 3e8, downLoadBps: 2e8 },
    { id: "cell-0", loadBps: 8e8, ageMs: expect.closeTo(5000, -2) },
  ]);
});

test.each([
  [{}, "event is missing"],
  [{ event: fault("cell-0", "linkDown", "BAD") }, "event.faultFields.eventSeverity must be one of CRITICAL"],
  [{ event: event("fault", "cell-0", undefined) }, "event.faultFields is missing"],
  [
    { event: fault("nobody", "linkDown", "MAJOR") },
    'the source "nobody" is unknown. The known ones are o-du.7, switch, cell-0',
  ],
  [
    { event: counters("cell-0", [{ nicIdentifier: "e", receivedOctetsDelta: -1 }]) },
    "receivedOctetsDelta must be at least 0",
  ],
  [{ event: counters("cell-0", [{ nicIdentifier: "e", receivedOctetsDelta: 2 ** 63 }]) }, "Check the unit"],
  [
    { event: counters("cell-0", [{ nicIdentifier: "e", receivedOctetsDelta: 1 }], 0) },
    "measurementInterval must be above 0",
  ],
])("bad event %# gets a 400 that names the cause", async (body, cause) => {
  expect(await setUp().post(ONE, body)).toEqual({ status: 400, error: expect.stringContaining(cause) });
});

test("in a batch, an unknown source does not cost the other events", async () => {
  const { post, said } = setUp();
  const eventList = [
    event("heartbeat", "controller", {}),
    fault("nobody", "LOS", "MAJOR"),
    fault("cell-3", "LOS", "MAJOR"),
  ];
  expect(await post(`${ONE}/eventBatch`, { eventList })).toMatchObject({
    status: 202,
    used: 1,
    ignored: 1,
    refused: [expect.stringContaining("nobody")],
  });
  expect(said()).toEqual(["cell-3 raised by ves-g2"]);
});

test("in a batch, a malformed event is refused by its place, and the others are used", async () => {
  const { post, said } = setUp();
  const bad = fault("cell-0", "fanFailure", "Minor");
  expect(await post(`${ONE}/eventBatch`, { eventList: [bad, fault("cell-3", "LOS", "MAJOR"), null] })).toEqual({
    status: 202,
    used: 1,
    ignored: 0,
    refused: [
      'eventList[0].faultFields.eventSeverity must be one of CRITICAL, MAJOR, MINOR, WARNING, NORMAL, not "Minor"',
      "eventList[2] must be a set of keys, not null",
    ],
  });
  expect(said()).toEqual(["cell-3 raised by ves-g2"]);
  expect((await post(`${ONE}/eventBatch`, { eventList: [bad] })).status).toBe(400);
});

test("a clear by an id that ends no alarm is ignored", async () => {
  const clear = notification("cell-0", "notifyClearedAlarm", { alarmId: 7 });
  expect(await setUp().post(ONE, { event: clear })).toEqual({ status: 202, used: 0, ignored: 1, refused: [] });
});

test("null in an optional field of an alarm counts as absent", async () => {
  const { post, said } = setUp();
  const send = async (event) => [(await post(ONE, { event })).used, ...said()];
  const nulls = { probableCause: null, specificProblem: null, perceivedSeverity: null, monitoredAttributes: null };
  const raise = { ...nulls, alarmId: 7, probableCause: "LOS", monitoredAttributes: { interface: null } };
  expect(await send(notification("cell-0", "notifyNewAlarm", raise))).toEqual([1, "cell-0 raised by ves-g2"]);
  expect(await send(notification("cell-0", "notifyClearedAlarm", { ...nulls, alarmId: null }))).toEqual([0]);
  expect(await send(notification("cell-0", "notifyClearedAlarm", { ...nulls, alarmId: 7 }))).toEqual([
    1,
    "cell-0 cleared by ves-g2",
  ]);
  expect(
    await send({
      commonEventHeader: { domain: "fault", sourceName: "cell-2", stndDefinedNamespace: null },
      faultFields: { alarmCondition: "LOS", eventSeverity: "MAJOR", alarmInterfaceA: null, specificProblem: null },
    }),
  ).toEqual([1, "cell-2 raised by ves-g2"]);
});

test("null in an optional field of a measurement counts as absent", async () => {
  const { post, loads } = setUp();
  const nic = { nicIdentifier: "e", valuesAreSuspect: null, receivedOctetsDelta: null, transmittedOctetsDelta: 5e8 };
  const eventList = [[nic], [{ ...nic, transmittedOctetsDelta: null }], null].map((nics) => counters("cell-0", nics));
  expect(await post(`${ONE}/eventBatch`, { eventList })).toEqual({ status: 202, used: 1, ignored: 2, refused: [] });
  expect(loads.map(({ loadBps, downLoadBps }) => [loadBps, downLoadBps])).toEqual([[4e8, undefined]]);
});

test("a switch at the core has several cells' cables, and counts each the other way round", async () => {
  const { post, loads, said } = setUp();
  const nics = ["p2", "p3"].map((nicIdentifier) => ({
    nicIdentifier,
    receivedOctetsDelta: 1e7,
    transmittedOctetsDelta: 1e8,
  }));
  await post(ONE, { event: counters("switch", nics) });
  expect(loads).toMatchObject(["cell-2", "cell-3"].map((id) => ({ id, loadBps: 8e6, downLoadBps: 8e7 })));
  await post(ONE, { event: fault("switch", "LOS", "MAJOR", "p3") });
  expect(said()).toEqual(["cell-3 raised by ves-g2"]);
  expect((await post(ONE, { event: fault("switch", "LOS", "MAJOR", "") })).error).toContain("fits several cells");
});

test("a drained cell keeps its load, and its helper's leaves out what it carries", async () => {
  const { post, loads, clock, bus } = setUp();
  const count = (cell, octets) =>
    post(ONE, { event: counters(cell, [{ nicIdentifier: "e", transmittedOctetsDelta: octets }]) });
  await count("cell-0", 1e9);
  const air = { slots: [], granted: [{ helper: "cell-2", rateBps: 2e8 }] };
  bus.publish(topics.status, "cell-0", { link: "up", drain: { sinceMs: clock.wallMs() }, air });
  await clock.advance(10_000);
  await count("cell-2", 5e8);
  await count("cell-0", 0);
  expect(loads.slice(-2)).toMatchObject([
    { id: "cell-2", loadBps: 2e8 },
    { id: "cell-0", loadBps: 8e8 },
  ]);
});

test("a source that a reload adds is known at once", async () => {
  const { post, reconfigure, said } = setUp();
  reconfigure({ ves: { sources: [{ name: "new", cell: "cell-2" }] } });
  await post(ONE, { event: fault("new", "LOS", "MAJOR") });
  expect(said()).toEqual(["cell-2 raised by ves-g2"]);
});
