import type { Description, Outcome, Reading } from "../../bus/messages/controller.ts";
import type { Clock } from "../../model/clock.ts";
import type { Config, SurfaceConfig } from "../../model/config.ts";
import { UnavailableError } from "../../model/errors.ts";
import type { Fence } from "../../model/fence.ts";
import { type Pattern, samePattern, withStuck } from "../../model/pattern.ts";
import { Random } from "../../model/random.ts";
import { Controller, type Surface } from "../../ris/controller.ts";
import { NO_FAULTS, SimulatedBoard } from "../../ris/simulated-board.ts";
import type { RisFaultKind } from "./faults.ts";

/** A simulated board behind the real controller. Its day job is a random pattern. */
export class SimulatedRis implements Surface {
  readonly board: SimulatedBoard;
  readonly #dayPattern: Pattern;
  readonly #random: Random;
  #controller: Controller;

  constructor({ simulator }: Config, { id, elements, states }: SurfaceConfig, clock: Clock, onSwitch: () => void) {
    this.#random = new Random(simulator.seed, "day", id);
    this.#dayPattern = Uint8Array.from({ length: elements }, () => this.#random.below(states.length));
    const description = { elements, stateCount: states.length, states: [], stuck: [], switchMs: simulator.switchMs };
    this.board = new SimulatedBoard(description, this.#dayPattern, clock, onSwitch);
    this.#controller = new Controller(this.board, this.#dayPattern);
  }

  get showsDayPattern(): boolean {
    return samePattern(this.board.shown, withStuck(this.#dayPattern, this.board.faults.stuck));
  }

  async describe(): Promise<Description> {
    return this.#alive().describe();
  }

  async read(): Promise<Reading> {
    return this.#alive().read();
  }

  async hold(fence: Fence, holder: string, pattern: Pattern): Promise<Outcome> {
    return this.#alive().hold(fence, holder, pattern);
  }

  async release(fence: Fence): Promise<Outcome> {
    return this.#alive().release(fence);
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
      board.reboot();
      this.#controller = new Controller(board, this.#dayPattern);
    }
  }

  #alive(): Controller {
    if (this.board.faults.dead) throw new UnavailableError("the RIS does not answer");
    return this.#controller;
  }
}
