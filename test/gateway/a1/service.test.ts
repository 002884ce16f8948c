import { Hono } from "hono";
import { expect, onTestFinished, test } from "vitest";
import { Host } from "../../../src/app/host.ts";
import { topics } from "../../../src/bus/topics.ts";
import { startA1 } from "../../../src/gateway/a1/service.ts";
import { attach, eventually, FREE_RMR_PORTS, standInRic, xappBench } from "../../support/ric.ts";
import { armedRig } from "../../support/rig.ts";

async function a1(keys = () => ({})) {
  const ric = await standInRic();
  const bench = xappBench(ric, { ric: keys(ric) });
  const updates = bench.listen(topics.policy);
  const started = await bench.start(startA1);
  const inForce = () => bench.clock.advance(400).then(() => updates.at(-1));
  await inForce();
  return { ric, bench, updates, inForce, send: (...request) => ric.policy(started.data, ...request), ...started };
}

/** The real roles and the simulator, beside a gateway that takes policies from the stand-in. */
async function a1OnRig(network) {
  const armed = await armedRig({ ...network, timers: { heartbeat_ms: 50 }, ric: FREE_RMR_PORTS });
  const { rig } = armed;
  const { config, log } = rig.context;
  const host = new Host({
    bootId: "g",
    config,
    clock: rig.runtime.clock,
    bus: await rig.runtime.connect(config, log),
    log,
  });
  onTestFinished(() => host.abandon());
  const ric = await standInRic();
  const { data } = await attach(ric, { ...host.context, store: rig.store, routes: new Hono() }, [startA1]);
  return { ...armed, ric, data, metrics: host.context.metrics };
}

test("create, update and delete each change a running incident", async () => {
  const { ric, data, simulator, fault, until } = await a1OnRig({ grid: { cells: 4, surfaces: 1 } });
  const ris = simulator.surfaces.get("ris-0");
  const helpers = () => simulator.delivery("cell-0").streams.length;
  fault("cut", "cell-0");
  await until(() => !ris.showsDayPattern && helpers() > 0);

  await ric.policy(data, "CREATE", "p", { borrow_ris: false });
  await until(() => ris.showsDayPattern && helpers() > 0, 300);
  await ric.policy(data, "UPDATE", "p", { keep_back: 1 });
  await until(() => helpers() === 0, 300);
  await ric.policy(data, "DELETE", "p");
  await until(() => !ris.showsDayPattern && helpers() > 0, 1000);
});

test("an answer has the fields that the mediator reads, and ids may be numbers", async () => {
  const { ric, data, send, inForce } = await a1();
  const request = { operation: "CREATE", policy_type_id: 21001, policy_instance_id: 7, payload: { keep_back: 0.2 } };
  data.send(20010, `${JSON.stringify(request)}\0`);
  const answer = { policy_type_id: 21001, policy_instance_id: "7", handler_id: "ris-backhaul" };
  expect(JSON.parse((await ric.next(20011)).text)).toEqual({ ...answer, status: "OK" });
  expect((await inForce()).keepBack).toBe(0.2);
  expect(await send("DELETE", "7")).toEqual({ ...answer, status: "DELETED" });
  expect((await inForce()).keepBack).toBeUndefined();
});

test("an instance is stored in a fixed form, and a restarted gateway says nothing until it has read it", async () => {
  const { bench, send, kill, updates, inForce } = await a1();
  await send("CREATE", "p", { keep_back: 0.2 });
  await inForce();
  const stored = (await bench.store.state.list("a1-policy")).map(({ key, value }) => [key, `${Buffer.from(value)}`]);
  expect(stored).toEqual([
    ["a1-policy.148de9c5a7a44d19e56cd9ae1a554bf6", '{"version":1,"name":"p","value":{"keep_back":0.2}}'],
  ]);
  await kill();
  updates.length = 0;
  bench.store.state.list = () => Promise.reject(new Error("the store is down"));
  await bench.start(startA1);
  expect(await inForce()).toBeUndefined();
  delete bench.store.state.list;
  expect(await inForce()).toMatchObject({ keepBack: 0.2 });
});

test("a maintenance window opens and closes by the clock", async () => {
  const { bench, send, inForce } = await a1();
  const start = "2030-01-01T00:00:02Z";
  const end = "2030-01-01T00:00:04Z";
  await send("CREATE", "works", { maintenance: [{ cells: ["cell-3"], start, end }] });
  for (const cells of [[], ["cell-3"], []]) {
    expect((await inForce()).inMaintenance).toEqual(cells);
    await bench.clock.advance(1600);
  }
});

test("a window drains the cell that fits, through a pulled cable, and warns of the one that does not", async () => {
  const cells = [2e8, 1e9, 5e8, 5e8].map((load_bps, index) => ({ id: `c${index}`, load_bps }));
  const { ric, data, rig, metrics, statuses, logs, fault, until, wait, survivability } = await a1OnRig({ cells });
  const after = (ms) => new Date(rig.runtime.clock.wallMs() + ms).toISOString();
  const window = { cells: ["c0", "c1"], start: after(0), end: after(3000), drain: true };
  await ric.policy(data, "CREATE", "works", { maintenance: [window] });
  await until(() => statuses.get("c0").air?.deliveredBps > 0);
  fault("cut", "c0");
  await wait(500);
  expect(survivability("c0")).toBeCloseTo(1);
  expect(await metrics.metrics()).toContain('backhaul_a1_drain_wanted{cell="c1"} 1');
  const ofLeader = await rig.processes.get("coordinator-0").host.context.metrics.metrics();
  expect(ofLeader.match(/^backhaul_drain_carried_ratio.*/gm)).toEqual([expect.stringMatching(/"c0"} (1|0\.99)/)]);

  fault("repair", "c0");
  await until(() => statuses.get("c0").drain === undefined && statuses.get("c0").air === undefined);
  const said = logs.map(({ msg }) => msg);
  expect(said).toContainEqual(expect.stringMatching(/^c1 is not drained for its maintenance window: /));
  expect(said).not.toContain("incident recovering");
});

test("a policy may name a cell that a reload has added", async () => {
  const { send, reconfigure } = await a1();
  reconfigure({ grid: { cells: 9 }, ric: FREE_RMR_PORTS });
  expect((await send("CREATE", "p", { priorities: [{ cell: "cell-8", priority: 1 }] })).status).toBe("OK");
});

const during = (start, end, cell = "cell-0") => ({ maintenance: [{ cells: [cell], start, end }] });

test.each([
  ["UPDATE", "{", "the payload is not JSON"],
  ["UPDATE", "null", "it must be a set of keys, not null"],
  ["UPDATE", { keep_back: 20 }, "keep_back must be at most 1, not 20"],
  ["UPDATE", { keepback: 0 }, 'unknown key "keepback"'],
  ["UPDATE", { priorities: [{ cell: "cell-9", priority: 1 }] }, 'priorities[0].cell is the unknown cell "cell-9"'],
  ["UPDATE", { surfaces: [{ ris: "wall", borrow: true }] }, 'surfaces[0].ris is the unknown surface "wall"'],
  ["UPDATE", during("2030-01-01T00:00:00", "2030-01-02T00:00:00Z"), "start must be a time with its zone"],
  ["UPDATE", during("2030-01-02T00:00:00Z", "2030-01-01T00:00:00Z"), "end must be after start"],
  ["UPDATE", during("2030-01-01T00:00:00Z", "2030-01-02T00:00:00Z", "x"), 'cells[0] is the unknown cell "x"'],
  ["UPDATE", " ".repeat(70_000), "and the limit is 65536"],
  ["UPDATE", "[".repeat(30_000) + "]".repeat(30_000), "nested deeper than the limit of 32"],
  ["PATCH", {}, "operation must be one of CREATE, UPDATE, DELETE"],
])(
  "a bad request gets an error and a log line, and the instance stays as it was (%#)",
  async (operation, payload, cause) => {
    const { send, logs, inForce } = await a1();
    await send("CREATE", "p", { keep_back: 0.2 });
    expect((await send(operation, "p", payload)).status).toBe("ERROR");
    expect(logs.at(-1).msg).toMatch('refused the A1 policy "p": ');
    expect(logs.at(-1).msg).toMatch(cause);
    expect((await inForce()).keepBack).toBe(0.2);
  },
);

test("a request that cannot be answered, or is another xApp's, is only logged", async () => {
  const { ric, data, send, logs } = await a1();
  data.send(20010, '{"policy_type_id":"21001"}');
  data.send(20010, '{"policy_type_id":"5","policy_instance_id":"theirs"}');
  expect((await send("DELETE", "p")).policy_instance_id).toBe("p");
  expect(ric.received).toEqual([]);
  expect(logs.slice(-2).map(({ msg }) => msg)).toEqual([
    "refused an A1 request: policy_instance_id is missing",
    "refused an A1 request: its policy type is 5, and this xApp's is 21001",
  ]);
});

test("the hundred and first instance is refused", async () => {
  const { send, logs } = await a1();
  const answers = await Promise.all(Array.from({ length: 101 }, (_, id) => send("CREATE", `p${id}`, {})));
  expect(answers.filter(({ status }) => status === "OK")).toHaveLength(100);
  expect(logs.at(-1).msg).toMatch("the limit of 100 instances");
});

test("the mediator is asked for its instances once a route leads to it", async () => {
  const { ric, control } = await a1();
  control.send(20, `newrt|start|t\nmse|20012|-1|${ric.address}\nnewrt|end|1\n`);
  expect((await ric.next(20012)).text).toBe('{"policy_type_id":21001}');
});

test("an instance that the mediator no longer lists goes, and an outage removes none", async () => {
  const { ric, bench, send, inForce, logs } = await a1(({ url }) => ({ a1_mediator: url }));
  ric.routes.get("/A1-P/v2/policytypes/21001/policies", (c) => c.json(["kept"]));
  await send("CREATE", "kept", { keep_back: 0.1 });
  await send("CREATE", "gone", { keep_back: 0.5 });
  ric.state.mode = "down";
  await bench.clock.advance(10_000);
  await eventually(() => expect(logs.at(-1).msg).toMatch("got 503"));
  expect((await inForce()).keepBack).toBe(0.5);
  ric.state.mode = "up";
  await bench.until(async () => expect((await inForce()).keepBack).toBe(0.1), 2000);
});

test("a request that is itself nested too deeply is refused by its limit", async () => {
  const { data, logs } = await a1();
  data.send(20010, `{"policy_type_id":${"[".repeat(400_000)}${"]".repeat(400_000)}}`);
  await eventually(() => expect(logs.at(-1).msg).toMatch("refused an A1 request: it is nested deeper than the limit"));
});
