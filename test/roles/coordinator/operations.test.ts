// How drains end, and what is said of those that nobody is waiting for.
import { expect, test } from "vitest";
import { UNSOLICITED } from "../../../src/roles/coordinator/operations/requests.ts";
import { testConfig } from "../../support/rig.ts";
import { capable, NETWORK, Transcript } from "./transcript.ts";

function warningsIn(actions) {
  return actions.filter(({ result }) => result?.id === UNSOLICITED).map(({ result }) => result.failure);
}

/** Time passes while a gateway repeats that a window asks for these drains. */
function waitInWindow(it, drained, forMs) {
  const update = { priorities: [], surfaces: [], inMaintenance: drained, drained };
  return Array.from({ length: forMs / 100 }, () => [...it.step({ kind: "policy", update }), ...it.wait(100)]).flat();
}

function lightlyLoaded() {
  const it = new Transcript(capable);
  it.load("a", 300e6);
  return it;
}

function pulledInWindow() {
  const it = lightlyLoaded();
  waitInWindow(it, ["a"], 500);
  it.confirm("a");
  it.link("a", "cut");
  return it;
}

const drainOf = (it) => it.statuses.get("a").drain;

test("a window's drain whose cable is out outlasts a restart of the gateway", () => {
  const it = pulledInWindow();
  it.wait(10_000);
  waitInWindow(it, ["a"], 30_000);
  expect(drainOf(it)).toMatchObject({ byPolicy: true });
  expect(it.incidents.has("a")).toBe(false);
});

test("a cable that is still out half a minute after its window is a cut", () => {
  const it = pulledInWindow();
  waitInWindow(it, [], 30_500);
  expect(drainOf(it)).toBeUndefined();
  expect(it.incidents.has("a")).toBe(true);
});

test("an operator's drain that runs out within a window goes on as the window's", () => {
  const it = lightlyLoaded();
  it.operate("a", "drain", { forMs: 1000 });
  it.confirm("a");
  it.link("a", "cut");
  waitInWindow(it, ["a"], 2000);
  expect(drainOf(it)).toMatchObject({ byPolicy: true });
  expect(it.incidents.has("a")).toBe(false);
});

test("a window's drain that does not fit is warned of once, with the figures, and begins when it fits", () => {
  const it = new Transcript(capable);
  it.load("a", 900e6);
  expect(warningsIn(waitInWindow(it, ["a"], 3000))).toEqual([
    expect.stringMatching(/^a is not drained for its maintenance window: the air would carry .* of a's 900.0 Mbit/),
  ]);
  it.load("a", 300e6);
  waitInWindow(it, ["a"], 500);
  expect(drainOf(it)).toMatchObject({ byPolicy: true });
});

test("a drain that the air fails is not ended in silence", () => {
  const it = lightlyLoaded();
  it.operate("a", "drain");
  it.confirm("a");
  for (const helper of ["x", "y"]) it.load(helper, 1e9);
  expect(warningsIn(it.wait(5500))).toEqual([
    "a's drain has ended early, so do not pull its cable: the air carried 0.0 Mbit/s of its 300.0 Mbit/s",
  ]);
});

test("a drill on the timer that fails is warned of", () => {
  const it = new Transcript(capable);
  it.step({ kind: "config", config: testConfig({ ...NETWORK, policy: { drill_every_ms: 10_000 } }) });
  expect(warningsIn(it.wait(20_000))).toContain("a failed its drill on the timer: it did not start its schedule");
});

test.each([
  ["is set forward", (it) => Object.assign(it, { wallOffsetMs: it.wallOffsetMs + 600_000 })],
  ["is set back", (it) => Object.assign(it, { wallOffsetMs: it.wallOffsetMs - 600_000 })],
  [
    "of the next leader is behind",
    (it) => Object.assign(it, { wallOffsetMs: it.wallOffsetMs - 600_000 }).restartLeader(),
  ],
  ["of the next leader is ahead", (it) => Object.assign(it, { wallOffsetMs: it.wallOffsetMs + 600_000 }).handOver()],
])("a drain lasts its time when the clock %s", (_, changeClock) => {
  const it = lightlyLoaded();
  it.operate("a", "drain", { forMs: 3000 });
  it.confirm("a");
  changeClock(it);
  it.wait(2000);
  expect(drainOf(it)).toBeDefined();
  it.wait(1500);
  expect(drainOf(it)).toBeUndefined();
});

test("an undrain that comes just before the detector has seen the repair succeeds, with no incident", () => {
  const it = lightlyLoaded();
  it.operate("a", "drain");
  it.confirm("a");
  it.link("a", "cut");
  it.lines = [];
  it.operate("a", "undrain");
  it.wait(300);
  it.link("a", { link: "cut", repaired: true });
  it.wait(10_000);
  it.link("a", "up");
  it.confirm("a");
  expect(it.text.match(/answer.*/g)).toEqual(["answer for a: done"]);
  expect(it.incidents.has("a")).toBe(false);
});
