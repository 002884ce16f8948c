import { setImmediate } from "node:timers/promises";
import type { Cancel, Clock } from "../../support/clock.ts";

interface Timer {
  readonly atMs: number;
  task: (() => void) | undefined;
}

const START_WALL_MS = Date.UTC(2030, 0, 1);

/** Time that passes only in `advance`, and in the same order on every run. */
export class VirtualClock implements Clock {
  #nowMs = 0;
  /** Latest first, so that the next one is at the end. */
  readonly #timers: Timer[] = [];

  now(): number {
    return this.#nowMs;
  }

  wallMs(): number {
    return START_WALL_MS + Math.floor(this.#nowMs);
  }

  after(delayMs: number, task: () => void): Cancel {
    const timer: Timer = { atMs: this.#nowMs + Math.max(0, delayMs), task };
    let low = 0;
    let high = this.#timers.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#timers[middle]!.atMs > timer.atMs) low = middle + 1;
      else high = middle;
    }
    this.#timers.splice(low, 0, timer);
    return () => {
      timer.task = undefined;
    };
  }

  /** Runs every timer that falls due. Promises settle before time moves on. */
  async advance(byMs: number): Promise<void> {
    const endMs = this.#nowMs + byMs;
    await setImmediate();
    while ((this.#timers.at(-1)?.atMs ?? Number.POSITIVE_INFINITY) <= endMs) {
      this.#nowMs = this.#timers.at(-1)!.atMs;
      while (this.#timers.at(-1)?.atMs === this.#nowMs) this.#timers.pop()!.task?.();
      await setImmediate();
    }
    this.#nowMs = endMs;
  }
}
