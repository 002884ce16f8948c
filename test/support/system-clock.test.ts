import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { systemClock } from "../../src/support/system-clock.ts";

const DAY_MS = 86_400_000;

beforeEach(() => {
  vi.useFakeTimers();
  vi.spyOn(globalThis, "setTimeout");
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

const delaysGivenToNode = () => vi.mocked(setTimeout).mock.calls.map(([, delayMs]) => delayMs);

test("a timer that fires early waits again, even if its time comes while it looks at the clock", () => {
  const task = vi.fn();
  vi.spyOn(performance, "now").mockReturnValueOnce(0).mockReturnValueOnce(9.999).mockReturnValue(10.001);
  systemClock.after(10, task);
  vi.advanceTimersByTime(10);
  expect(task).not.toHaveBeenCalled();
  vi.runAllTimers();
  expect([task.mock.calls.length, delaysGivenToNode()]).toEqual([1, [10, 1]]);
});

test("a task that is overdue runs at once", () => {
  const task = vi.fn();
  systemClock.after(-5, task);
  vi.runAllTimers();
  expect([task.mock.calls.length, delaysGivenToNode()]).toEqual([1, [0]]);
});

test("a wait longer than Node's longest timer is made in parts", () => {
  const task = vi.fn();
  systemClock.after(30 * DAY_MS, task);
  vi.advanceTimersByTime(30 * DAY_MS - 1);
  expect(task).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect([task.mock.calls.length, delaysGivenToNode()]).toEqual([1, [2 ** 31 - 1, 30 * DAY_MS - (2 ** 31 - 1)]]);
});
