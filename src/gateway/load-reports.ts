import { type Context, everyAsConfigured } from "../bus/context.ts";
import { topics } from "../bus/topics.ts";
import { ABSURD_LOAD } from "../model/limits.ts";
import { InputError } from "../support/errors.ts";

/** What a source measured. It has at least one direction. */
export interface CableLoad {
  readonly upBps?: number;
  readonly downBps?: number;
}

export function busierBps({ upBps = 0, downBps = 0 }: CableLoad): number {
  return Math.max(upBps, downBps);
}

interface Measured {
  readonly load: CableLoad;
  readonly atMs: number;
  readonly validForMs: number;
  expiresAtMs: number;
}

/** The loads that one outside source has measured. Each is repeated, with its age, for as long as it is valid. */
export class LoadReports {
  readonly #context: Context;
  readonly #source: string;
  readonly #latest = new Map<string, Measured>();

  constructor(context: Context, source: string) {
    this.#context = context;
    this.#source = source;
    everyAsConfigured(
      context,
      ({ timers }) => timers.repeatMs,
      () => {
        for (const cell of this.#latest.keys()) this.#publish(cell);
      },
    );
  }

  /** The age counts from now, because senders' clocks are often wrong. Throws an `InputError` for an absurd load. */
  report(cell: string, load: CableLoad, validForMs: number): void {
    const { capacityBps } = this.#context.config.cells.get(cell)!;
    if (!(busierBps(load) <= ABSURD_LOAD * capacityBps)) {
      throw new InputError(
        `${cell} would have a load of ${busierBps(load)} bit/s on a cable of ${capacityBps} bit/s. Check the unit`,
      );
    }
    const atMs = this.#context.clock.now();
    this.#latest.set(cell, { load, atMs, validForMs, expiresAtMs: atMs + validForMs });
    this.#publish(cell);
  }

  /**
   * Renews the last load's validity, for a time in which the cell's demand cannot be measured. Its age keeps growing.
   */
  prolong(cell: string): void {
    const last = this.#latest.get(cell);
    if (last === undefined) return;
    last.expiresAtMs = this.#context.clock.now() + last.validForMs;
    this.#publish(cell);
  }

  #publish(cell: string): void {
    const { clock, bus, config } = this.#context;
    const { load, atMs, expiresAtMs } = this.#latest.get(cell)!;
    const ageMs = clock.now() - atMs;
    const validForMs = expiresAtMs - atMs;
    if (ageMs > validForMs || !config.cells.has(cell)) {
      this.#latest.delete(cell);
      return;
    }
    // The message needs an uplink. Where only the downlink is measured, that stands in, as it is nearly always larger.
    const loadBps = load.upBps ?? busierBps(load);
    bus.publish(topics.load, cell, { loadBps, downLoadBps: load.downBps, source: this.#source, validForMs, ageMs });
  }
}
