import { expect, test } from "vitest";
import { eventually } from "../../support/ric.ts";
import { started } from "./support.ts";

const LOAD = { down: 400_000, up: 40_000 };
const deletions = ({ calls }) => calls.filter(({ method }) => method === "DELETE");

test("in a rolling upgrade the load never lapses, and the last pod leaves nothing behind", async () => {
  const old = await started();
  const { clock, carry, loads, subscriptions, instances, ric } = old;
  await old.subscribed();
  await carry(LOAD);
  const next = await old.startPod();
  await next.subscribed();
  async function carryFor(seconds) {
    for (let second = 0; second < seconds; second++) {
      const before = loads.length;
      await carry(LOAD);
      expect(loads.slice(before).filter(({ ageMs }) => ageMs === 0)).toMatchObject([{ downLoadBps: 400e6 }]);
      await clock.advance(1000);
    }
  }
  // The new pod gets no report for as long as the RIC's connection leads to the old one.
  await carryFor(20);
  await old.stop();
  await carryFor(10);
  expect([await next.state(), deletions(ric), subscriptions.size]).toEqual(["reporting", [], 1]);
  await next.stop();
  expect([subscriptions.size, instances.size]).toEqual([0, 0]);
});

test("two pods that stop together leave nothing behind", async () => {
  const first = await started();
  await first.subscribed();
  const second = await first.startPod();
  await second.subscribed();
  await Promise.all([first.stop(), second.stop()]);
  expect(first.subscriptions.size).toBe(0);
});

test("a DELETE that gets 400 during set-up is repeated as the pod stops", async () => {
  const { subscribed, manager, stop, ric, clock, subscriptions } = await started();
  await subscribed();
  manager.settingUp = true;
  const deadlineMs = clock.now() + 2400;
  const stopping = stop();
  await eventually(() => expect(deletions(ric)).toHaveLength(1));
  manager.settingUp = false;
  // Only as much virtual time passes as the retry needs, since the stop's grace period is in it too.
  await eventually(async () => {
    if (clock.now() < deadlineMs) await clock.advance(10);
    expect(subscriptions.size).toBe(0);
  });
  await stopping;
});

test("and while it runs, before it subscribes again", async () => {
  const { subscribed, manager, ric, until, subscriptions } = await started();
  await subscribed();
  manager.settingUp = true;
  await until(() => expect(deletions(ric).length).toBeGreaterThan(1));
  expect([...subscriptions.keys()]).toEqual(["s1"]);
  manager.settingUp = false;
  await until(() => expect([...subscriptions.keys()]).toEqual(["s2"]));
});

test("what a crashed pod held is deleted by a pod that does not need it", async () => {
  const crashed = await started();
  await crashed.subscribed();
  await crashed.clock.advance(300);
  await crashed.kill();
  const { store, until, subscriptions, startPod } = crashed;
  const [{ key, value }] = await store.state.list("e2-claims");
  await store.state.put(key, Buffer.from(value.toString().replace('"node":"du-1"', '"node":"du-retired"')));
  crashed.connected["du-1"] = false;
  await startPod();
  await until(() => expect(subscriptions.size).toBe(0), 1000);
});

test("a subscription that the RIC has dropped without a word is made anew", async () => {
  const { subscribed, carry, instances, until, said } = await started({ e2: { period_ms: 3_600_000 } });
  await subscribed();
  await carry(LOAD);
  instances.clear();
  await until(() => expect(instances.size).toBe(1));
  expect(said()).toContain("the RIC has dropped the subscription");
});

test("a reload adds a node, moves it to another cell, and drops it", async () => {
  const { reconfigure, ricKeys, subscribed, carry, loads, until, subscriptions } = await started({ e2: { nodes: [] } });
  for (const [index, cell] of ["cell-1", "cell-2"].entries()) {
    reconfigure({ ...ricKeys, e2: { nodes: [{ name: "du-1", cell }] } });
    await subscribed(index + 1);
    await carry(LOAD);
    expect([loads.at(-1).id, subscriptions.size]).toEqual([cell, 1]);
  }
  reconfigure(ricKeys);
  await until(() => expect(subscriptions.size).toBe(0));
});
