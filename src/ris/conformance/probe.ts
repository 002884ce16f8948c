// The conformance check's only way to a surface. What keeps the check harmless to a live cluster is all here.
import type { Description, Outcome, Reading } from "../../bus/messages/controller.ts";
import { type Fence, obeys, sameFence } from "../../model/fence.ts";
import { type Pattern, samePattern } from "../../model/pattern.ts";
import { messageOf, UnavailableError } from "../../support/errors.ts";
import type { Surface } from "../controller.ts";

/** The check's name as a holder, and the boot id of its own fences. No cell's name or boot id has a space. */
export const CHECKER = "ris check";
export const SECOND_CHECKER = "ris check 2";

/** Leaders count from 1, so every one of them outranks this. */
const LOWEST_FENCE: Fence = { epoch: { counter: 0, bootId: CHECKER }, sequence: 1 };

export interface ProbeOptions {
  /** Allows a command under a newer epoch, after which a leader must take a higher one, and whole patterns. */
  readonly newEpoch?: boolean;
  /** The same controller, asked for a surface that it does not have. */
  readonly unknownSurface?: Surface;
}

export interface Hold {
  readonly holder: string;
  readonly pattern: Pattern;
}

/** The cluster has a use for the surface, and the check must leave it alone. */
export class InUseError extends UnavailableError {}

function isChecker(name: string): boolean {
  return name === CHECKER || name === SECOND_CHECKER;
}

function isLeaders(fence: Fence | undefined): fence is Fence {
  return fence !== undefined && fence.epoch.counter > 0 && !isChecker(fence.epoch.bootId);
}

export function heldError({ holder }: Reading): InUseError {
  const advice = isChecker(holder) ? "Run `ris check` again, which releases it" : "Try again once it is restored";
  const by = isChecker(holder) ? "by a check that was cut short" : `for the incident of ${JSON.stringify(holder)}`;
  return new InUseError(`the surface is held ${by}. ${advice}.`);
}

/** One element, moved to its next state: enough to see a switch, and too little to matter to any link. */
function withElementMoved(day: Pattern, moved: number | undefined, stateCount: number): Pattern {
  return day.map((state, element) => (element === moved ? (state + 1) % stateCount : state));
}

/**
 * Commands go under the fence that the controller already holds, which it must obey as a repeat. A leader's fence
 * therefore never moves, and the leader's next command outranks all of ours.
 */
export class Probe {
  readonly description: Description;
  /** The reading before the check. */
  readonly found: Reading;
  readonly options: ProbeOptions;
  /** The elements that are not stuck. */
  readonly movable: readonly number[];
  /** The day pattern with its first movable element moved. */
  readonly testHold: Hold;
  /** The same with the last one. Where there is only one, it is the day pattern itself. */
  readonly secondPattern: Pattern;
  fence: Fence;
  readonly #surface: Surface;

  /** Throws an `InUseError` if an incident holds the surface, as does every call from then on. */
  constructor(surface: Surface, description: Description, found: Reading, options: ProbeOptions) {
    const { stuck, stateCount } = description;
    const dead = new Set(stuck.map(({ element }) => element));
    this.#surface = surface;
    this.description = description;
    this.found = found;
    this.options = options;
    this.fence = found.fence ?? LOWEST_FENCE;
    this.movable = [...found.dayPattern.keys()].filter((element) => !dead.has(element));
    const [first, ...others] = this.movable;
    this.testHold = { holder: CHECKER, pattern: withElementMoved(found.dayPattern, first, stateCount) };
    this.secondPattern = withElementMoved(found.dayPattern, others.at(-1), stateCount);
    this.#stopIfInUse(found);
  }

  /** Whether the fence is, or once was, a leader's. */
  get hasLeadersFence(): boolean {
    return isLeaders(this.fence);
  }

  async read(): Promise<Reading> {
    return this.#stopIfInUse(await this.#surface.read());
  }

  hold({ holder, pattern }: Hold = this.testHold, fence: Fence = this.fence): Promise<Outcome> {
    return this.#watched(this.#surface.hold(fence, holder, pattern));
  }

  release(fence: Fence = this.fence): Promise<Outcome> {
    return this.#watched(this.#surface.release(fence));
  }

  /** Makes the call for `judge` to judge, and then puts the day pattern back if it has changed. */
  async trySetDayPattern(pattern: Pattern, judge: (call: Promise<Outcome>) => Promise<void>): Promise<void> {
    try {
      await judge(this.#watched(this.#surface.setDayPattern(pattern)));
    } finally {
      await this.#restoreDayPattern();
    }
  }

  /**
   * A broken server may apply a command for an unknown name to any of its surfaces, even one that an incident holds.
   * So the fence is one that every leader outranks, and the pattern of a hold is the day pattern.
   */
  holdUnknown(): Promise<Outcome> {
    return this.options.unknownSurface!.hold(LOWEST_FENCE, CHECKER, this.found.dayPattern);
  }

  releaseUnknown(): Promise<Outcome> {
    return this.options.unknownSurface!.release(LOWEST_FENCE);
  }

  /** After a broken rule, goes on from the fence that the controller has ended up with: ours, or the one we found. */
  async adoptOwnFence(): Promise<void> {
    const { fence } = await this.read();
    if (fence === undefined) return;
    if (sameFence(this.found.fence, fence) || (!this.hasLeadersFence && !isLeaders(fence))) this.fence = fence;
  }

  async #restoreDayPattern(): Promise<void> {
    const { dayPattern } = this.found;
    const reading = await this.#surface.read();
    if (samePattern(reading.dayPattern, dayPattern)) return;
    try {
      if (isChecker(reading.holder)) await this.release();
      await this.#watched(this.#surface.setDayPattern(dayPattern));
    } catch (error) {
      const element = dayPattern.findIndex((state, at) => reading.dayPattern[at] !== state);
      const left = `Element ${element} of the day pattern was in state ${dayPattern[element]}: put it back with \`ris set\`.`;
      throw new InUseError(`${messageOf(error).replace(/\.?$/, ".")} ${left}`);
    }
  }

  async #watched(call: Promise<Outcome>): Promise<Outcome> {
    const outcome = await call;
    this.#stopIfInUse(outcome.reading);
    return outcome;
  }

  #stopIfInUse(reading: Reading): Reading {
    const { holder, fence } = reading;
    if (holder !== "" && !isChecker(holder)) throw heldError(reading);
    if (isLeaders(fence) && !obeys(fence, this.fence)) {
      throw new InUseError("a leader sent the surface a new command during the check. Run it again.");
    }
    return reading;
  }
}
