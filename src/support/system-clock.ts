import type { Clock } from "./clock.ts";

/** Node takes a delay below 0 or above this as 1 ms, and prints a warning in the middle of our JSON log. */
const MAX_TIMER_MS = 2 ** 31 - 1;

function startTimer(task: () => void, delayMs: number): NodeJS.Timeout {
  return setTimeout(task, Math.min(MAX_TIMER_MS, Math.max(0, Math.ceil(delayMs))));
}

export const systemClock: Clock = {
  now: () => performance.now(),
  wallMs: () => Date.now(),
  after(delayMs, task) {
    const dueMs = performance.now() + delayMs;
    // Node's timers count whole milliseconds from the start of the loop's turn, and so can fire early.
    const fire = (): void => {
      const leftMs = dueMs - performance.now();
      if (leftMs <= 0) task();
      else timer = startTimer(fire, leftMs);
    };
    let timer = startTimer(fire, delayMs);
    return () => clearTimeout(timer);
  },
};
