import type { Pilots } from "../../bus/messages/telemetry.ts";

export type Observation = Omit<Pilots, "version">;

/** A link has moved when it differs by this share of its amplitude, beyond what two estimates differ by anyway. */
const MOVED = 0.05;
const ERRORS_ALLOWED = 2.5;

function moved(before: Observation, now: Observation): boolean {
  if (before.gains === now.gains) return false;
  const limit = MOVED + ERRORS_ALLOWED * now.error;
  const length = now.gains.length / now.neighbours.length;
  return now.neighbours.some((_, neighbour) => {
    let change = 0;
    let size = 0;
    for (let at = neighbour * length; at < (neighbour + 1) * length; at++) {
      change += (now.gains[at]! - before.gains[at]!) ** 2;
      size += Math.max(now.gains[at]! ** 2, before.gains[at]! ** 2);
    }
    return change > limit ** 2 * size;
  });
}

function comparable(a: Observation, b: Observation): boolean {
  return a.patternId === b.patternId && String(a.neighbours) === String(b.neighbours);
}

/** Picks out the pilots that are news. Each that is sent causes a solve, so a still channel must cause none. */
export class PilotWatch {
  /** The last that were sent or, until then, the first that were seen under the running pattern. */
  #reference: Observation | undefined;
  #sentAny = false;

  get sentAny(): boolean {
    return this.#sentAny;
  }

  /** `wanted`: the plan is known to be wrong or too small, so the first pilots are news whatever they show. */
  isNews(now: Observation, wanted: boolean): boolean {
    const reference = this.#reference !== undefined && comparable(this.#reference, now) ? this.#reference : undefined;
    const news = (wanted && !this.#sentAny) || (reference === undefined ? this.#sentAny : moved(reference, now));
    if (news || reference === undefined) this.#reference = now;
    this.#sentAny ||= news;
    return news;
  }
}
