import type { Reading, StateTable } from "../../../bus/messages/controller.ts";
import type { RisState } from "../../../bus/messages/recovery.ts";
import type { SurfaceConfig } from "../../../config/config.ts";
import { obeys } from "../../../model/fence.ts";
import {
  type Pattern,
  patternFault,
  patternId,
  type StuckElement,
  samePattern,
  withStuck,
} from "../../../model/pattern.ts";
import { InputError } from "../../../support/errors.ts";

/** One RIS, as all the actuators together report it. */
export class RisView {
  readonly config: SurfaceConfig;
  reading: Reading | undefined;
  /** The id of the reading's pattern. */
  shownId = "";
  states: StateTable = [];
  stuck: readonly StuckElement[] = [];
  readonly #freshMs: number;
  #readAtMs = Number.NEGATIVE_INFINITY;
  /** When each actuator last said that it reaches the RIS. */
  readonly #reachedBy = new Map<string, number>();

  constructor(config: SurfaceConfig, freshMs: number) {
    this.config = config;
    this.#freshMs = freshMs;
  }

  reachable(nowMs: number): boolean {
    for (const [actuator, atMs] of this.#reachedBy) if (nowMs - atMs > this.#freshMs) this.#reachedBy.delete(actuator);
    return this.#reachedBy.size > 0;
  }

  /** The pattern that a cell's direct plan must live with: what the RIS shows, unless that is the cell's own doing. */
  patternWithout(cell: string, nowMs: number): Pattern | undefined {
    const { reading } = this;
    return reading?.holder === cell && this.reachable(nowMs)
      ? withStuck(reading.dayPattern, this.stuck)
      : reading?.pattern;
  }

  hear({ actuator, reachable, reading, readingAgeMs, states, stuck }: RisState, nowMs: number): void {
    for (const pattern of reading ? [reading.pattern, reading.dayPattern] : []) {
      const fault = patternFault(pattern, this.config.elements, states.length);
      if (fault !== undefined) throw new InputError(fault);
    }
    if (reachable && reading) this.#reachedBy.set(actuator, nowMs);
    else this.#reachedBy.delete(actuator);
    if (reading === undefined || this.#isOld(reading, nowMs - readingAgeMs)) return;
    if (!samePattern(reading.pattern, this.reading?.pattern)) this.shownId = patternId(reading.pattern);
    [this.reading, this.states, this.stuck, this.#readAtMs] = [reading, states, stuck, nowMs - readingAgeMs];
  }

  /** Fences order two readings better than arrival does. Only a restart of the controller moves one backwards. */
  #isOld({ fence }: Reading, readAtMs: number): boolean {
    const known = this.reading?.fence;
    if (fence && known && !obeys(known, fence)) return readAtMs - this.#readAtMs < this.#freshMs;
    if (fence && known && !obeys(fence, known)) return this.#readAtMs - readAtMs > this.#freshMs;
    return readAtMs < this.#readAtMs;
  }
}
