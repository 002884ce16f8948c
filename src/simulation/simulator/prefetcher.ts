import type { CellConfig, Config } from "../../config/config.ts";
import type { Clock } from "../../support/clock.ts";
import { inRange } from "./propagation.ts";
import type { RadioMedium } from "./radio-medium.ts";

/** A few milliseconds of work, after which the cells' heartbeats get their turn. */
const PATHS_AT_A_TIME = 32;

/**
 * Real air takes no time to think, but a storm makes the simulator draw thousands of channels. Drawn when they are
 * first needed, they would hold up the very recoveries that it is timing. So it draws them while the cuts are still
 * being detected.
 */
export class Prefetcher {
  readonly #clock: Clock;
  readonly #medium: RadioMedium;
  #waiting: { readonly sender: CellConfig; readonly helper: string }[] = [];

  constructor(clock: Clock, medium: RadioMedium) {
    this.#clock = clock;
    this.#medium = medium;
  }

  /** A cut cell will be heard by its own helpers and by those of the other cut cells, and its helpers will hear those. */
  cut({ cells }: Config, cell: CellConfig, others: readonly CellConfig[]): void {
    if (this.#waiting.length === 0) this.#clock.after(0, () => this.#draw());
    this.#add(cell, cell.neighbours, cells);
    for (const other of others) {
      this.#add(cell, other.neighbours, cells);
      this.#add(other, cell.neighbours, cells);
    }
  }

  /** Call when the config changes. */
  clear(): void {
    this.#waiting = [];
  }

  #add(sender: CellConfig, helpers: readonly string[], cells: Config["cells"]): void {
    for (const helper of helpers) if (inRange(sender, cells.get(helper)!)) this.#waiting.push({ sender, helper });
  }

  #draw(): void {
    for (const { sender, helper } of this.#waiting.splice(0, PATHS_AT_A_TIME)) this.#medium.effective(sender, helper);
    if (this.#waiting.length > 0) this.#clock.after(0, () => this.#draw());
  }
}
