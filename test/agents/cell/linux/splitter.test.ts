import { expect, test } from "vitest";
import { IDLE } from "../../../../src/agents/cell/linux/host-state.ts";
import { Splitter } from "../../../../src/agents/cell/linux/splitter.ts";

function onAir(ratesBps, duty = {}) {
  const streams = Object.entries(ratesBps).map(([cell, rateBps]) => ({ cell, rateBps }));
  const slots = [
    { direction: "up", share: 0.25, streams },
    { direction: "down", share: 0.5, streams },
  ];
  return { ...IDLE, duty: { onAir: true, probing: false, plan: { slots }, ...duty } };
}

const ratesOf = ({ splits }, flow) => Object.fromEntries(splits.get(flow) ?? []);

test("a cut uses its helpers at once, and a helper that joins later first gets time to admit", () => {
  const splitter = new Splitter("a");
  const first = splitter.split(onAir({ b: 400 }), 0);
  expect([ratesOf(first, "users_a"), [...first.downBps]]).toEqual([{ b: 100 }, [["b", 200]]]);
  const joining = splitter.split(onAir({ b: 400, c: 800 }), 100);
  expect(ratesOf(joining, "users_a")).toEqual({ b: 100 });
  expect(ratesOf(splitter.split(onAir({ b: 400, c: 800 }), joining.changesAtMs), "users_a")).toEqual({
    b: 100,
    c: 200,
  });
  expect(ratesOf(splitter.split(onAir({ d: 40 }), 200), "users_a")).toEqual({ d: 10 });
});

test("users stay on the cable in a drill, and while the radio empties its queues", () => {
  const splitter = new Splitter("a");
  const drill = splitter.split(onAir({ b: 400 }, { onAir: false, probing: true }), 0);
  expect([ratesOf(drill, "probes_a"), ratesOf(drill, "users_a")]).toEqual([{ b: 100 }, {}]);
  const flushing = splitter.split(onAir({ b: 400 }, { onAir: false }), 10);
  expect([ratesOf(flushing, "users_a"), flushing.downBps.size]).toEqual([{}, 0]);
});

test("an admission that ends stays for the packets on their way, and no longer", () => {
  const splitter = new Splitter("b");
  const admitted = splitter.split({ ...IDLE, admissions: new Map([["a", { admittedBps: { up: 5, down: 0 } }]]) }, 0);
  expect([ratesOf(admitted, "relay_up_a"), ratesOf(admitted, "relay_down_a")]).toEqual([{ a: 5 }, {}]);
  const ended = splitter.split(IDLE, 1000);
  expect([ratesOf(ended, "relay_up_a"), ended.changesAtMs]).toEqual([{ a: 5 }, 1300]);
  expect(ratesOf(splitter.split(IDLE, 1300), "relay_up_a")).toEqual({});
});
