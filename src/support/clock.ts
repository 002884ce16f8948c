export type Cancel = () => void;

/** All time comes from here, so that the whole system also runs in virtual time. */
export interface Clock {
  /** Monotonic milliseconds from an arbitrary start. */
  now(): number;
  /** Milliseconds since 1970, for records that people read. */
  wallMs(): number;
  after(delayMs: number, task: () => void): Cancel;
}

/** Repeats a task without drift. Turns that a stall has missed are skipped, not made up. */
export function every(clock: Clock, periodMs: number, task: () => void, firstDelayMs: number = periodMs): Cancel {
  let dueMs = clock.now() + firstDelayMs;
  let cancel = clock.after(firstDelayMs, turn);
  function turn(): void {
    const nowMs = clock.now();
    dueMs += periodMs * Math.max(1, Math.ceil((nowMs - dueMs) / periodMs));
    cancel = clock.after(dueMs - nowMs, turn);
    task();
  }
  return () => cancel();
}

export function delay(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}
