import { expect, test } from "vitest";
import { VirtualClock } from "../../src/simulation/rig/virtual-clock.ts";
import { every } from "../../src/support/clock.ts";
import { StaggeredSchedule } from "../../src/support/staggered-schedule.ts";

test("a repeating task keeps its phase, and skips the turns that a stall has missed", async () => {
  const clock = new VirtualClock();
  const lateness = [0, 3, 25];
  const late = { now: () => clock.now(), after: (ms, task) => clock.after(ms + (lateness.shift() ?? 0), task) };
  const turns = [];
  const cancel = every(late, 10, () => turns.push(clock.now()) === 5 && cancel());
  await clock.advance(200);
  expect(turns).toEqual([10, 23, 55, 60, 70]);
});

test("a staggered schedule spreads its items over the period, and catches up with one turn each", () => {
  const schedule = new StaggeredSchedule("abcd", 100);
  expect([0, 25, 50, 60, 100, 1000].map((nowMs) => schedule.due(nowMs).join(""))).toEqual([
    "",
    "a",
    "b",
    "",
    "cd",
    "abcd",
  ]);
});
