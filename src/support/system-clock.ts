import type { Clock } from "./clock.ts";

export const systemClock: Clock = {
  now: () => performance.now(),
  wallMs: () => Date.now(),
  after(delayMs, task) {
    const dueMs = performance.now() + delayMs;
    // Node's timers count whole milliseconds from the start of the loop's turn, and so can fire early.
    const fire = (): void => {
      if (performance.now() >= dueMs) task();
      else timer = setTimeout(fire, dueMs - performance.now());
    };
    let timer = setTimeout(fire, Math.ceil(delayMs));
    return () => clearTimeout(timer);
  },
};
