import { expect, test } from "vitest";
import { LastPath } from "../../../../src/agents/cell/linux/last-path.ts";
import { WHOLE_BAND } from "../../../../src/model/plan.ts";

function plan(up, down, { id = "first", upShare = 0.25 } = {}) {
  const streams = (rates) =>
    Object.entries<number>(rates).map(([cell, rateBps]) => ({ cell, rateBps, radioBps: rateBps, precoder: [] }));
  const slots = [
    { direction: "up", share: upShare, streams: streams(up) },
    { direction: "down", share: 1 - upShare, streams: streams(down) },
  ] as const;
  return { id, band: WHOLE_BAND, patternId: "", slots };
}

function running() {
  const lastPath = new LastPath();
  lastPath.choose(plan({ a: 8 }, { a: 4, b: 2 }), 0);
  return lastPath;
}

test("the only helper up is kept with its air time, while the traffic down leaves it", () => {
  const lastPath = running();
  expect(lastPath.choose(plan({}, { b: 2 }), 10)).toEqual(plan({ a: 8 }, { b: 2 }));
  expect(lastPath.choose(plan({}, { b: 3 }, { upShare: 0 }), 60_000)).toEqual(plan({ a: 8 }, { b: 3 }));
  expect(lastPath.changesAtMs).toBeUndefined();
});

test("a new plan, or none, is run as it is", () => {
  const next = plan({}, { b: 2 }, { id: "second" });
  expect(running().choose(next, 10)).toBe(next);
  expect(running().choose(undefined, 10)).toBeUndefined();
});

test("a lower rate is run at once", () => {
  const slower = plan({ a: 1 }, { a: 0, b: 2 });
  expect(running().choose(slower, 10)).toBe(slower);
});

test("a helper that comes back has 300 ms to admit the traffic again", () => {
  const lastPath = running();
  const refused = plan({ a: 0 }, { b: 2 });
  lastPath.choose(plan({}, { b: 2 }), 10);
  for (const nowMs of [1000, 1299]) expect(lastPath.choose(refused, nowMs)).toEqual(plan({ a: 8 }, { b: 2 }));
  expect(lastPath.changesAtMs).toBe(1300);
  for (const nowMs of [1300, 1301]) expect(lastPath.choose(refused, nowMs)).toBe(refused);
});
