// A sounding shows each of its patterns by setting the day pattern. That takes no fence, so an incident can take the
// surface at any moment, and the controller refuses the sounding for as long as the surface is held.
import { setTimeout as sleep } from "node:timers/promises";
import type { Reading } from "../../bus/messages/controller.ts";
import { printable } from "../../files/numeric-array.ts";
import { type Pattern, samePattern } from "../../model/pattern.ts";
import { UnavailableError } from "../../support/errors.ts";
import type { Surface } from "../controller.ts";

const POLL_MS = 250;
const RESTORE_ATTEMPTS = 4;

/** Someone else has the surface, so trying again would be wrong. */
export class TakenError extends UnavailableError {}

export function checkFree({ holder }: Reading): void {
  if (holder !== "")
    throw new TakenError(`an incident at ${printable(holder)} holds the surface. Sound it afterwards.`);
}

export class BorrowedSurface {
  /** Elements whose read-back has differed from what they were told. */
  readonly wrongElements = new Set<number>();
  readonly #surface: Surface;
  /** What to put back, until that is done or someone else sets a day pattern. */
  #toRestore: Pattern | undefined;

  constructor(surface: Surface, dayPattern: Pattern) {
    this.#surface = surface;
    this.#toRestore = dayPattern;
  }

  /** Runs `measure` under the pattern, and throws unless the surface showed the same before and after. */
  async under<Result>(pattern: Pattern, measure: () => Promise<Result>): Promise<Result> {
    const { reading: before, refused } = await this.#surface.setDayPattern(pattern);
    checkFree(before);
    if (refused) throw new TakenError("an incident held the surface for a moment. Sound it afterwards.");
    const wrong = [...pattern.keys()].filter((element) => before.pattern[element] !== pattern[element]);
    // A board that ignores its commands reads back wrongly in about half of its elements.
    if (wrong.length > pattern.length / 4) {
      throw new UnavailableError(`the surface shows ${wrong.length} elements in the wrong state. Check the board.`);
    }
    const result = await measure();
    const after = await this.#surface.read();
    checkFree(after);
    if (!samePattern(after.dayPattern, pattern)) {
      this.#toRestore = undefined;
      throw new TakenError("something else set the day pattern, which is left as it set it. Sound with that stopped.");
    }
    if (!samePattern(after.pattern, before.pattern)) {
      throw new UnavailableError("the surface changed during a measurement. Check the board.");
    }
    for (const element of wrong) this.wrongElements.add(element);
    return result;
  }

  /** Waits out an incident, until `signal` aborts. False if the day pattern could not be put back. */
  async giveBack(signal: AbortSignal, onWait: (holder: string) => void): Promise<boolean> {
    let failures = 0;
    let waiting = false;
    while (this.#toRestore !== undefined) {
      const outcome = await this.#surface.setDayPattern(this.#toRestore).catch(() => undefined);
      if (outcome?.refused === false) break;
      failures = outcome ? 0 : failures + 1;
      if (outcome ? signal.aborted : failures === RESTORE_ATTEMPTS) return false;
      if (outcome && !waiting) onWait(printable(outcome.reading.holder));
      waiting ||= outcome !== undefined;
      await sleep(POLL_MS);
    }
    this.#toRestore = undefined;
    return true;
  }
}
