import type { RisFaultKind } from "../../bus/faults.ts";
import type { Description, Outcome, Reading } from "../../bus/messages/controller.ts";
import type { Config, SurfaceConfig } from "../../config/config.ts";
import type { Fence } from "../../model/fence.ts";
import { type Pattern, samePattern, withStuck } from "../../model/pattern.ts";
import { Controller, type Surface } from "../../ris/controller.ts";
import { NO_FAULTS, SimulatedBoard } from "../../ris/simulated-board.ts";
import { type Clock, delay } from "../../support/clock.ts";
import { UnavailableError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";

/** A simulated board behind the real controller. Its day job is a random pattern. */
export class SimulatedRis implements Surface {
  readonly board: SimulatedBoard;
  boots = 1;
  /** That of the last command which the controller obeyed. */
  fence: Fence | undefined;
  readonly #clock: Clock;
  readonly #onChange: () => void;
  #dayPattern: Pattern;
  readonly #random: Random;
  #controller: Controller;
  #sweep: Pattern | undefined;
  #holder = "";

  constructor({ simulator }: Config, { id, elements, states }: SurfaceConfig, clock: Clock, onChange: () => void) {
    this.#clock = clock;
    this.#onChange = onChange;
    this.#random = new Random(simulator.seed, "day", id);
    this.#dayPattern = Uint8Array.from({ length: elements }, () => this.#random.below(states.length));
    const description = { elements, stateCount: states.length, states: [], stuck: [], switchMs: simulator.switchMs };
    this.board = new SimulatedBoard(description, this.#dayPattern, clock, onChange);
    this.#controller = this.#boot();
  }

  /** What really reflects. A new array after each change. */
  get shown(): Pattern {
    return this.#sweep ?? this.board.shown;
  }

  get showsDayPattern(): boolean {
    return samePattern(this.shown, withStuck(this.#dayPattern, this.board.faults.stuck));
  }

  /** The cut cell for which the surface is held; empty on its day job. */
  get holder(): string {
    return this.#holder;
  }

  /** Shows one pattern more than it has elements, as a full sounding needs. Says whether it got through them all. */
  async sweep(stillWanted: () => boolean): Promise<boolean> {
    const { board } = this;
    const { elements, stateCount, switchMs } = board.description;
    if (this.#sweep !== undefined) return false;
    let shownCount = 0;
    for (; shownCount <= elements && stillWanted() && !board.faults.dead; shownCount++) {
      const pattern = new Uint8Array(elements).map(() => this.#random.below(stateCount));
      this.#sweep = withStuck(pattern, board.faults.stuck);
      this.#onChange();
      await delay(this.#clock, switchMs + board.faults.slowMs);
    }
    this.#sweep = undefined;
    this.#onChange();
    return shownCount > elements;
  }

  async describe(): Promise<Description> {
    return this.#alive().describe();
  }

  async read(): Promise<Reading> {
    return this.#alive().read();
  }

  async hold(fence: Fence, holder: string, pattern: Pattern): Promise<Outcome> {
    return this.#noted(this.#alive().hold(fence, holder, pattern));
  }

  async release(fence: Fence): Promise<Outcome> {
    return this.#noted(this.#alive().release(fence));
  }

  async setDayPattern(pattern: Pattern): Promise<Outcome> {
    return this.#noted(this.#alive().setDayPattern(pattern));
  }

  apply(kind: RisFaultKind, amount: number): void {
    const { board } = this;
    if (kind === "ris_dead") board.setFaults({ dead: true });
    else if (kind === "ris_slow") board.setFaults({ slowMs: amount });
    else if (kind === "ris_good") board.setFaults(NO_FAULTS);
    else if (kind === "ris_stuck") {
      const { elements, stateCount } = board.description;
      const all = Array.from({ length: elements }, (_, element) => ({
        element,
        state: this.#random.below(stateCount),
      }));
      board.setFaults({ stuck: all.filter(() => this.#random.uniform() < amount) });
    } else {
      this.boots++;
      this.fence = undefined;
      this.#holder = "";
      board.reboot();
      this.#controller = this.#boot();
    }
  }

  /** A controller that has been rebooted away reaches the board no more. */
  #boot(): Controller {
    const { board, boots } = this;
    const driver = { description: board.description, read: () => board.read() };
    const write = async (pattern: Pattern): Promise<void> =>
      void (boots === this.boots && (await board.write(pattern)));
    return new Controller({ ...driver, write }, this.#dayPattern, async (pattern) => {
      this.#dayPattern = pattern;
    });
  }

  async #noted(command: Promise<Outcome>): Promise<Outcome> {
    const { boots } = this;
    const outcome = await command;
    if (boots !== this.boots) throw new UnavailableError("the RIS has rebooted");
    this.fence = outcome.reading.fence;
    this.#holder = outcome.reading.holder;
    this.#onChange();
    return outcome;
  }

  #alive(): Controller {
    if (this.board.faults.dead) throw new UnavailableError("the RIS does not answer");
    return this.#controller;
  }
}
