/** At this rate a full-size packet takes about 12 ms. */
const SLOW_BPS = 1e6;
export const DIP_MS = 100;

/**
 * Keeps a brief dip of a rate from the shaper. HTB books each packet's time in advance, so one packet sent at a very
 * low rate would block its queue long after the rate had risen again, as it does just after a RIS has switched.
 */
export class DipFilter<Key> {
  #rates = new Map<Key, { readonly bps: number; readonly dippedAtMs?: number }>();

  /** Some rate is being held up, so call `filter` again after `DIP_MS`. */
  get holding(): boolean {
    return [...this.#rates.values()].some(({ dippedAtMs }) => dippedAtMs !== undefined);
  }

  /** The rates to shape to. Only a fall below `SLOW_BPS` waits, until it has lasted. */
  filter(wantedBps: ReadonlyMap<Key, number>, nowMs: number): Map<Key, number> {
    const before = this.#rates;
    this.#rates = new Map();
    for (const [key, bps] of wantedBps) {
      const { bps: lastBps = SLOW_BPS, dippedAtMs = nowMs } = before.get(key) ?? {};
      const heldBps = Math.min(lastBps, SLOW_BPS);
      const waits = bps < heldBps && nowMs - dippedAtMs < DIP_MS;
      this.#rates.set(key, waits ? { bps: heldBps, dippedAtMs } : { bps });
    }
    return new Map([...this.#rates].map(([key, { bps }]) => [key, bps]));
  }
}
