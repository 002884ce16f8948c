import type { OperationResult } from "../../../bus/messages/operations.ts";
import type { BothWays } from "../../../model/direction.ts";
import { LruCache } from "../../../support/lru-cache.ts";
import type { Action } from "../reconcile/actions.ts";

const REMEMBERED = 1024;
/** The most that a result's `failure` holds on the bus. */
const MAX_FAILURE_LENGTH = 1024;
/** The id of a result that answers no request, and tells of a failure that nobody is waiting for. */
export const UNSOLICITED = "unsolicited";

export type Outcome = Omit<OperationResult, "id">;

export function refusal(failure: string): Outcome {
  return { failure: failure.slice(0, MAX_FAILURE_LENGTH), plannedBps: 0 };
}

/** For a refusal's figures. */
export function rateText({ up, down }: BothWays): string {
  const mbps = (bps: number): string => (bps / 1e6).toFixed(1);
  return down > 0 ? `${mbps(up)} Mbit/s up and ${mbps(down)} down` : `${mbps(up)} Mbit/s`;
}

/** Operators repeat a request until it is answered. Each is carried out once, and answered as often as it is asked. */
export class Requests {
  readonly #known = new LruCache<string, Outcome | "under way">(REMEMBERED);
  #answers: Action[] = [];

  /** Says whether the request is new. */
  accept(cell: string, id: string): boolean {
    const known = this.#known.get(`${cell} ${id}`);
    if (known === undefined) this.#known.set(`${cell} ${id}`, "under way");
    else if (known !== "under way") this.answer(cell, id, known);
    return known === undefined;
  }

  answer(cell: string, id: string, outcome: Outcome): void {
    this.#known.set(`${cell} ${id}`, outcome);
    this.#answers.push({ kind: "result", cell, result: { id, ...outcome } });
  }

  warn(cell: string, failure: string): void {
    this.#answers.push({ kind: "result", cell, result: { id: UNSOLICITED, ...refusal(failure) } });
  }

  takeAnswers(): Action[] {
    const answers = this.#answers;
    this.#answers = [];
    return answers;
  }
}
