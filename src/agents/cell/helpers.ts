import type { LinkReport } from "../../bus/messages/recovery.ts";
import { type BothWays, bothWays } from "../../model/direction.ts";
import { sum } from "../../model/plan.ts";

interface Answer {
  readonly report: LinkReport;
  /** It came after the latest grant, and so allows for it. */
  current: boolean;
  silentTicks: number;
}

/** What a cut cell knows of its helpers from their answers. One of the first release never answers. */
export class Helpers {
  readonly #answers = new Map<string, Answer>();
  #lost: ReadonlySet<string> = new Set();

  get anyAnswers(): boolean {
    return this.#answers.size > 0;
  }

  /** Some neighbour has said that its own cable is down. */
  get anyCut(): boolean {
    return [...this.#answers.values()].some(({ report }) => !report.cableUp);
  }

  /** The most that those who have answered would admit together. */
  get allAvailableBps(): BothWays {
    const each = [...this.#answers.keys()].map((helper) => this.availableBps(helper));
    return bothWays((direction) => sum(each.map((bps) => bps[direction])));
  }

  answerOf(helper: string): Readonly<Answer> | undefined {
    return this.#answers.get(helper);
  }

  answersPromptly(helper: string, withinTicks: number): boolean {
    const answer = this.#answers.get(helper);
    return answer?.report.cableUp === true && answer.silentTicks <= withinTicks;
  }

  availableBps(helper: string): BothWays {
    const report = this.isLost(helper) ? undefined : this.#answers.get(helper)?.report;
    return { up: report?.availableBps ?? 0, down: report?.availableDownBps ?? 0 };
  }

  /** Nothing must be sent to it: it is cut, or it has stopped answering. */
  isLost(helper: string): boolean {
    return this.#lost.has(helper) || this.#answers.get(helper)?.report.cableUp === false;
  }

  hear(report: LinkReport): void {
    this.#answers.set(report.helper, { report, current: true, silentTicks: 0 });
    this.#lost = new Set([...this.#lost].filter((helper) => helper !== report.helper));
  }

  grantChanged(): void {
    for (const answer of this.#answers.values()) answer.current = false;
  }

  /** Says whether the lost helpers have changed. A helper outside the plan is not asked, so its silence means nothing. */
  tick(inPlan: ReadonlySet<string>, patienceTicks: number, evidence: Evidence): boolean {
    const lost = new Set([...inPlan].filter((helper) => !this.#answers.has(helper) && evidence.heardCut(helper)));
    for (const [helper, answer] of this.#answers) {
      if (++answer.silentTicks <= patienceTicks) continue;
      if (!inPlan.has(helper)) this.#answers.delete(helper);
      else if (!evidence.receivesFrom(helper)) lost.add(helper);
    }
    const changed = lost.size !== this.#lost.size || [...lost].some((helper) => !this.#lost.has(helper));
    this.#lost = lost;
    return changed;
  }
}

/** What is known of a helper that does not answer. */
export interface Evidence {
  /** Its own beacons say that it is cut. */
  heardCut(helper: string): boolean;
  /** Its packets still arrive. */
  receivesFrom(helper: string): boolean;
}
