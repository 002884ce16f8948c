import type { Description } from "../bus/messages/controller.ts";
import { type Pattern, type StuckElement, withStuck } from "../model/pattern.ts";
import { type Clock, delay } from "../support/clock.ts";
import { UnavailableError } from "../support/errors.ts";
import type { Driver } from "./driver.ts";

export interface BoardFaults {
  /** A dead board answers nothing, and goes on reflecting as it was. */
  readonly dead: boolean;
  /** Added to the switching time. */
  readonly slowMs: number;
  /** Stuck elements that the description leaves out, so that only the read-back shows them. */
  readonly stuck: readonly StuckElement[];
}

export const NO_FAULTS: BoardFaults = { dead: false, slowMs: 0, stuck: [] };

/** A board that takes time to switch, and can be made to fail as real ones do. */
export class SimulatedBoard implements Driver {
  readonly description: Description;
  readonly #clock: Clock;
  readonly #onSwitch: () => void;
  #faults = NO_FAULTS;
  #reboots = 0;
  #told: Pattern;
  #shown: Pattern;

  constructor(description: Description, shown: Pattern, clock: Clock, onSwitch: () => void = () => {}) {
    this.description = description;
    this.#told = shown;
    this.#shown = withStuck(shown, description.stuck);
    this.#clock = clock;
    this.#onSwitch = onSwitch;
  }

  /** What really reflects. A new array after each change. */
  get shown(): Pattern {
    return this.#shown;
  }

  get faults(): BoardFaults {
    return this.#faults;
  }

  async write(pattern: Pattern): Promise<void> {
    this.#checkAlive();
    const reboots = this.#reboots;
    await delay(this.#clock, this.description.switchMs + this.#faults.slowMs);
    if (reboots !== this.#reboots) throw new UnavailableError("the board rebooted while it was switching");
    this.#checkAlive();
    this.#show(pattern);
  }

  async read(): Promise<Pattern> {
    this.#checkAlive();
    return this.#shown;
  }

  setFaults(faults: Partial<BoardFaults>): void {
    this.#faults = { ...this.#faults, ...faults };
    this.#show(this.#told);
  }

  /** Boards start with every element in state 0. */
  reboot(): void {
    this.#reboots++;
    this.#show(new Uint8Array(this.description.elements));
  }

  #show(pattern: Pattern): void {
    this.#told = pattern;
    this.#shown = withStuck(pattern, [...this.description.stuck, ...this.#faults.stuck]);
    this.#onSwitch();
  }

  #checkAlive(): void {
    if (this.#faults.dead) throw new UnavailableError("the board does not answer");
  }
}
