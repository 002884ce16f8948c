import { expect, test } from "vitest";
import { topics } from "../../../src/bus/topics.ts";
import { hex, openAirInterface, pdu, report, srsRan, standardNode, vectors, volumes } from "../../support/e2.ts";
import { testConfig } from "../../support/rig.ts";
import { NODES, started } from "./support.ts";

test("a connected node is subscribed to, and its volumes become its cell's load whatever its clock says", async () => {
  const { subscribed, subscriptions, indicate, loads, state } = await started();
  await subscribed();
  const vector = vectors.subscriptions.find(({ name }) => name === "v2-volumes");
  expect(subscriptions.get("s1")).toMatchObject({
    ClientEndpoint: { Host: "xapp-http", HTTPPort: 8080 },
    Meid: "du-1",
    RANFunctionID: 2,
    SubscriptionDetails: [
      {
        EventTriggers: [...hex(vector.event_trigger_hex)],
        ActionToBeSetupList: [{ ActionType: "report", ActionDefinition: [...hex(vector.action_definition_hex)] }],
      },
    ],
  });
  await indicate(volumes(250_000, 1000));
  expect(loads[0]).toEqual({
    id: "cell-1",
    loadBps: 1e6,
    downLoadBps: 250e6,
    source: "e2",
    validForMs: 3000,
    ageMs: 0,
  });
  expect(await state()).toBe("reporting");
});

const LOAD = { down: 400_000, up: 40_000 };

test.each([
  ["a standard node", standardNode],
  ["srsRAN", srsRan()],
  ["srsRAN with a du_report_period of 200 ms", srsRan({ duReportPeriodMs: 200 })],
  ["an srsRAN whose list of measurements is unknown", srsRan({ others: ["DRB.UEThpDl", "New"] })],
  ["OpenAirInterface", openAirInterface()],
  ["OpenAirInterface's CU", openAirInterface({ isCu: true })],
])("%s gives its true load each way, at any period", async (_, stack) => {
  for (const period_ms of [100, 2500, 10_000]) {
    const { subscribed, carry, loads } = await started({ stack, e2: { period_ms } });
    await subscribed();
    await carry(LOAD);
    expect(loads.at(-1)).toMatchObject({ downLoadBps: 400e6, loadBps: 40e6 });
  }
});

test("a period that is rounded is logged under its key", async () => {
  const { subscribed, said } = await started({ e2: { period_ms: 100 } });
  await subscribed();
  expect(said()).toContain("every 1000 ms. For volumes, e2.period_ms is rounded up");
});

test("srsRAN without its RLC metrics is told which setting it lacks", async () => {
  const { subscribed, carry, said, state } = await started({ stack: srsRan({ enableRlc: false }) });
  await subscribed();
  await carry(LOAD);
  expect([await state(), said()]).toEqual(["zeros", expect.stringContaining("metrics.layers.enable_rlc")]);
});

test("OpenAirInterface reports the configured slice, and its silence about another names the key", async () => {
  const stack = openAirInterface({ slice: "02 00abcd" });
  const right = await started({ stack, e2: { nodes: [{ ...NODES[0], slice: { sst: 2, sd: 0xabcd } }] } });
  const wrong = await started({ stack });
  for (const { subscribed, carry } of [right, wrong]) await subscribed().then(() => carry(LOAD));
  expect([right.loads.length > 0, wrong.loads]).toEqual([true, []]);
  await wrong.until(() => expect(wrong.said()).toContain("only while a UE is in its slice in e2.nodes"));
});

test("another xApp's indications change nothing, whether or not they can be read", async () => {
  const { subscribed, carry, indicate, loads, state } = await started();
  await subscribed();
  await carry(LOAD);
  const foreign = pdu({ format1: report([[2000, 0]]) }, undefined, 9);
  await indicate(foreign, { subscriptionId: 9 });
  await indicate(foreign, { subscriptionId: -1 });
  await indicate(Buffer.from("another service model"), { subscriptionId: 9 });
  expect([await state(), new Set(loads.map(({ downLoadBps }) => downLoadBps))]).toEqual([
    "reporting",
    new Set([400e6]),
  ]);
});

test("where the outcome never comes, the manager's list tells which indications are ours", async () => {
  const { manager, subscribed, carry, until, loads } = await started();
  manager.callBack = async () => {};
  manager.hasList = false;
  await subscribed();
  await carry(LOAD);
  expect(loads).toEqual([]);
  manager.hasList = true;
  await until(() => carry(LOAD).then(() => expect(loads).not.toEqual([])));
});

test("zeros count only once the node has reported traffic", async () => {
  const { subscribed, indicate, loads, state, said } = await started();
  await subscribed();
  await indicate(volumes(0));
  expect([loads, await state()]).toEqual([[], "zeros"]);
  expect(said()).toContain("du-1: it has reported only zeros, so the configured load is used");
  await indicate(volumes(5));
  await indicate(volumes(0));
  expect(loads.at(-1).downLoadBps).toBe(0);
});

test.each([
  ["negative", volumes(-1), "VolumeDL is -1"],
  ["in bits", volumes(4e9), "should be in kbit"],
  ["cut short", volumes(1).subarray(0, 40), "at byte 5 is cut off"],
  ["huge", Buffer.alloc(70_000), "past the limit of 64 KiB"],
])("a report that is %s is flagged and not used", async (_, payload, cause) => {
  const { subscribed, indicate, loads, state, said } = await started();
  await subscribed();
  await indicate(payload);
  expect([loads, await state()]).toEqual([[], "absurd"]);
  expect(said()).toContain(cause);
});

test("an unknown node is named, with those that are known", async () => {
  const { until, indicate, said, subscriptions } = await started({ connected: { "du-7": true, "du-8": false } });
  await until(() => expect(said()).toContain("du-1: the E2 manager has no such node. Its nodes are du-7, du-8"));
  for (let times = 0; times < 2; times++) await indicate(volumes(1), { meid: "du-7" });
  expect(said().match(/the unknown node "du-7". e2.nodes has du-1/g)).toHaveLength(1);
  expect(subscriptions.size).toBe(0);
});

test("when reports stop without a word, the load lapses and the subscription is made anew", async () => {
  const { subscribed, until, indicate, subscriptions, loads, state, ric } = await started();
  await subscribed();
  await indicate(volumes(1000));
  await until(() => expect([...subscriptions.keys()]).toEqual(["s2"]));
  expect(await state()).toBe("silent");
  expect(Math.max(...loads.map(({ ageMs }) => ageMs))).toBeLessThanOrEqual(3000);
  const [first, second] = ric.calls.filter(({ method }) => method === "POST");
  expect(second.body).not.toEqual(first.body);
});

test("a node that returns is subscribed to again, and must show traffic again", async () => {
  const { subscribed, until, indicate, connected, subscriptions, state } = await started();
  await subscribed();
  await indicate(volumes(1000));
  connected["du-1"] = false;
  await until(async () => expect([await state(), subscriptions.size]).toEqual(["disconnected", 0]), 50);
  connected["du-1"] = true;
  await subscribed(2);
  await indicate(volumes(0));
  expect(await state()).toBe("zeros");
});

test("a refused subscription is explained and tried again, and a stranger's outcome changes nothing", async () => {
  const { subscribed, until, post, subscriptions, said, state } = await started();
  await subscribed();
  const SubscriptionInstances = [
    { XappEventInstanceId: 1, E2EventInstanceId: 0, ErrorCause: "no", ErrorSource: "E2Node" },
  ];
  const outcome = (SubscriptionId) => post("/ric/v1/subscriptions/response", { SubscriptionId, SubscriptionInstances });
  expect([(await outcome("guess")).status, await state()]).toEqual([404, "waiting"]);
  expect([(await outcome("s1")).status, await state()]).toEqual([200, "failed"]);
  expect(said()).toContain("E2Node refused the subscription: no");
  await until(() => expect([...subscriptions.keys()]).toEqual(["s2"]));
});

test("reports are still used while the managers are away", async () => {
  const { subscribed, until, indicate, ric, loads, said } = await started();
  await subscribed();
  ric.state.mode = "down";
  await until(() => expect(said()).toContain("listing the E2 nodes will be tried again"), 50);
  await indicate(volumes(7));
  expect(loads.at(-1).downLoadBps).toBe(7000);
});

test("a cut cell keeps the demand that it had, at its true age", async () => {
  const { subscribed, indicate, bus, clock, loads } = await started();
  await subscribed();
  await indicate(volumes(800_000));
  const incident = {
    id: "i",
    cell: "cell-1",
    stage: "recovered",
    detectedAtMs: 0,
    demandBps: 8e8,
    helpers: [],
    ris: "",
  };
  const status = { link: "cut", demandBps: 8e8, armed: true, inMaintenance: false, observing: false, incident };
  for (let second = 0; second < 10; second++) {
    bus.publish(topics.status, "cell-1", status);
    await clock.advance(1000);
    await indicate(volumes(1000));
  }
  expect(new Set(loads.map(({ downLoadBps }) => downLoadBps))).toEqual(new Set([800e6]));
  expect(loads.at(-1).ageMs).toBeGreaterThan(9000);
});

test.each([
  [{ e2: { nodes: NODES } }, "Give ric.e2_manager and ric.subscription_manager"],
  [{ e2: { nodes: [{ name: "du", cell: "far" }] } }, 'e2.nodes[0].cell is the unknown cell "far"'],
  [
    {
      ric: { e2_manager: "http://a", subscription_manager: "http://b" },
      e2: { nodes: [...NODES, { name: "du-2", cell: "cell-1" }] },
    },
    'e2.nodes[1].cell is "cell-1" again',
  ],
])("the config %j is refused", (keys, cause) => {
  expect(() => testConfig(keys)).toThrow(cause);
});
