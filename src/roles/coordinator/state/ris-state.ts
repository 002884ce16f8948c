import type { Reading, StateTable } from "../../../bus/messages/controller.ts";
import type { RisState } from "../../../bus/messages/recovery.ts";
import { obeys } from "../../../model/fence.ts";
import {
  type Pattern,
  patternFault,
  patternId,
  type StuckElement,
  samePattern,
  showsRepair,
  withStuck,
} from "../../../model/pattern.ts";
import { isEqual } from "../../../support/equal.ts";
import { InputError } from "../../../support/errors.ts";

/**
 * An actuator finds only those stuck elements that it has told to move, so two actuators may report different ones. All
 * are kept until the surface shows a repair.
 */
function mergeStuck(
  known: readonly StuckElement[],
  reported: readonly StuckElement[],
  shown: Pattern,
): readonly StuckElement[] {
  if (showsRepair(shown, known)) return reported;
  const knownElements = new Set(known.map(({ element }) => element));
  return [...known, ...reported.filter(({ element }) => !knownElements.has(element))];
}

/** One RIS, as all the actuators together report it. */
export class RisView {
  readonly id: string;
  readonly elements: number;
  #known: { readonly reading?: Reading; readonly states: StateTable; readonly stuck: readonly StuckElement[] } = {
    states: [],
    stuck: [],
  };
  #shownId = "";
  #readAtMs = Number.NEGATIVE_INFINITY;
  /** When each actuator last said that it reaches the RIS. */
  readonly #reachedBy = new Map<string, number>();

  constructor(id: string, elements: number) {
    this.id = id;
    this.elements = elements;
  }

  get reading(): Reading | undefined {
    return this.#known.reading;
  }

  get states(): StateTable {
    return this.#known.states;
  }

  get stuck(): readonly StuckElement[] {
    return this.#known.stuck;
  }

  /** The id of the reading's pattern. */
  get shownId(): string {
    return this.#shownId;
  }

  get reachable(): boolean {
    return this.#reachedBy.size > 0;
  }

  /** The pattern that a cell's direct plan must live with: what the RIS shows, unless that is the cell's own doing. */
  patternWithout(cell: string): Pattern | undefined {
    const { reading } = this;
    return reading?.holder === cell && this.reachable ? withStuck(reading.dayPattern, this.stuck) : reading?.pattern;
  }

  /** Forgets the actuators that have said nothing since then. Says whether that leaves the RIS out of reach. */
  forgetBefore(oldestMs: number): boolean {
    if (!this.reachable) return false;
    for (const [actuator, atMs] of this.#reachedBy) if (atMs < oldestMs) this.#reachedBy.delete(actuator);
    return !this.reachable;
  }

  /** Says whether the message was news. */
  hear(
    { actuator, reachable, reading, readingAgeMs, states, stuck: reported }: RisState,
    nowMs: number,
    freshMs: number,
  ): boolean {
    for (const pattern of reading ? [reading.pattern, reading.dayPattern] : []) {
      const fault = patternFault(pattern, this.elements, states.length);
      if (fault !== undefined) throw new InputError(fault);
    }
    const wasReachable = this.reachable;
    if (reachable && reading) this.#reachedBy.set(actuator, nowMs);
    else this.#reachedBy.delete(actuator);
    const reachChanged = this.reachable !== wasReachable;

    const readAtMs = nowMs - readingAgeMs;
    if (reading === undefined || this.#isOld(reading, readAtMs, freshMs)) return reachChanged;
    this.#readAtMs = readAtMs;
    const stuck = mergeStuck(this.stuck, reported, reading.pattern);
    if (isEqual(this.#known, { reading, states, stuck })) return reachChanged;
    if (!samePattern(reading.pattern, this.reading?.pattern)) this.#shownId = patternId(reading.pattern);
    this.#known = { reading, states, stuck };
    return true;
  }

  /** Fences order two readings better than arrival does. Only a restart of the controller moves one backwards. */
  #isOld({ fence }: Reading, readAtMs: number, freshMs: number): boolean {
    const known = this.reading?.fence;
    if (fence && known && !obeys(known, fence)) return readAtMs - this.#readAtMs < freshMs;
    if (fence && known && !obeys(fence, known)) return this.#readAtMs - readAtMs > freshMs;
    return readAtMs < this.#readAtMs;
  }
}
