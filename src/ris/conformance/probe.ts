// The conformance test's only way to a surface. What keeps the test harmless to a live cluster is all here.
import type { Description, Outcome, Reading } from "../../bus/messages/controller.ts";
import { type Fence, obeys } from "../../model/fence.ts";
import type { Pattern } from "../../model/pattern.ts";
import { UnavailableError } from "../../support/errors.ts";
import type { Surface } from "../controller.ts";

/** No cell's name has a space. */
export const CHECKER = "ris check";

/** Leaders count from 1, so every one of them outranks this. */
const LOWEST_FENCE: Fence = { epoch: { counter: 0, bootId: CHECKER }, sequence: 1 };

/** The cluster has a use for the surface, and the test must leave it alone. */
export class InUseError extends UnavailableError {}

export function heldError({ holder }: Reading): InUseError {
  const advice = holder === CHECKER ? "Run `ris check` again, which releases it" : "Try again once it is restored";
  const by = holder === CHECKER ? "by a check that was cut short" : `for the incident of ${JSON.stringify(holder)}`;
  return new InUseError(`the surface is held ${by}. ${advice}.`);
}

/** One element, moved to its next state: enough to see a switch, and too little to matter to any link. */
function nudged(day: Pattern, { stuck, stateCount }: Description): Pattern {
  const dead = new Set(stuck.map(({ element }) => element));
  const moved = day.findIndex((_, element) => !dead.has(element));
  return day.map((state, element) => (element === moved ? (state + 1) % stateCount : state));
}

/**
 * Commands go under the fence that the controller already holds, which it must obey as a repeat. A leader's fence
 * therefore never moves, and the leader's next command outranks all of ours.
 */
export class Probe {
  readonly description: Description;
  readonly found: Reading;
  readonly testPattern: Pattern;
  fence: Fence;
  readonly #surface: Surface;

  /** Throws an `InUseError` if an incident holds the surface, as does every call from then on. */
  constructor(surface: Surface, description: Description, found: Reading) {
    this.#surface = surface;
    this.description = description;
    this.found = found;
    this.fence = found.fence ?? LOWEST_FENCE;
    this.testPattern = nudged(found.dayPattern, description);
    this.#watch(found);
  }

  /** Whether the fence is, or once was, a leader's. */
  get borrowed(): boolean {
    return this.fence.epoch.counter > 0;
  }

  async read(): Promise<Reading> {
    return this.#watch(await this.#surface.read());
  }

  hold(fence: Fence = this.fence, pattern: Pattern = this.testPattern): Promise<Outcome> {
    return this.#watched(this.#surface.hold(fence, CHECKER, pattern));
  }

  release(fence: Fence = this.fence): Promise<Outcome> {
    return this.#watched(this.#surface.release(fence));
  }

  /** Only ever to what it is already, so that nothing is lost if the test is cut short. */
  setSameDayPattern(): Promise<Outcome> {
    return this.#watched(this.#surface.setDayPattern(this.found.dayPattern));
  }

  async #watched(call: Promise<Outcome>): Promise<Outcome> {
    const outcome = await call;
    this.#watch(outcome.reading);
    return outcome;
  }

  #watch(reading: Reading): Reading {
    const { holder, fence } = reading;
    if (holder !== "" && holder !== CHECKER) throw heldError(reading);
    if (fence !== undefined && fence.epoch.counter > 0 && !obeys(fence, this.fence)) {
      throw new InUseError("a leader sent the surface a new command during the check. Run it again.");
    }
    return reading;
  }
}
