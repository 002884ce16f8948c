import type { Context } from "../bus/context.ts";
import { topics } from "../bus/topics.ts";
import { every } from "../model/clock.ts";
import { InputError } from "../model/errors.ts";
import { ABSURD_LOAD } from "../model/limits.ts";

/** The loads that one outside source has measured. Each is repeated, with its age, for as long as it is valid. */
export class LoadReports {
  readonly #context: Context;
  readonly #source: string;
  readonly #latest = new Map<
    string,
    { readonly loadBps: number; readonly validForMs: number; readonly atMs: number }
  >();

  constructor(context: Context, source: string) {
    this.#context = context;
    this.#source = source;
    every(context.clock, context.config.timers.repeatMs, () => {
      for (const cell of this.#latest.keys()) this.#publish(cell);
    });
  }

  /** The age counts from now, because senders' clocks are often wrong. Throws an `InputError` for an absurd load. */
  report(cell: string, loadBps: number, validForMs: number): void {
    const { capacityBps } = this.#context.config.cells.get(cell)!;
    if (!(loadBps >= 0 && loadBps <= ABSURD_LOAD * capacityBps)) {
      throw new InputError(
        `${cell} would have a load of ${loadBps} bit/s on a cable of ${capacityBps} bit/s. Check the unit`,
      );
    }
    this.#latest.set(cell, { loadBps, validForMs, atMs: this.#context.clock.now() });
    this.#publish(cell);
  }

  /** Keeps the last load valid for as long again, where a new measurement says nothing of the cell's demand. */
  prolong(cell: string): void {
    const last = this.#latest.get(cell);
    if (last) this.report(cell, last.loadBps, last.validForMs);
  }

  #publish(cell: string): void {
    const { clock, bus } = this.#context;
    const { loadBps, validForMs, atMs } = this.#latest.get(cell)!;
    const ageMs = clock.now() - atMs;
    if (ageMs > validForMs) this.#latest.delete(cell);
    else bus.publish(topics.load, cell, { loadBps, source: this.#source, validForMs, ageMs });
  }
}
