import { survivability } from "../../radio/problem.ts";
import type { CellTruth } from "../simulator/truth.ts";
import type { Expectation } from "./steps.ts";

/** How the truth falls short of an expectation, if it does. */
export function shortfall(expected: Expectation, truth: CellTruth): string | undefined {
  const { cell, survivabilityAtLeast = 0, survivabilityAtMost = 1, recoveryMsAtMost, withoutHelper } = expected;
  const survives = survivability(truth.deliveredBps, truth.demandBps);
  const differs = (key: "deliversGrant" | "risHeld" | "restored"): boolean =>
    (expected[key] ?? truth[key]) !== truth[key];

  if (survives < survivabilityAtLeast)
    return `${cell}'s survivability is ${survives.toFixed(3)}, below ${survivabilityAtLeast}`;
  if (survives > survivabilityAtMost)
    return `${cell}'s survivability is ${survives.toFixed(3)}, above ${survivabilityAtMost}`;
  if (recoveryMsAtMost !== undefined) {
    if (truth.recoveryMs === undefined) return `${cell} has not recovered from a cut`;
    if (truth.recoveryMs > recoveryMsAtMost)
      return `${cell} recovered in ${truth.recoveryMs.toFixed(1)} ms, over ${recoveryMsAtMost}`;
  }
  if (differs("deliversGrant"))
    return `${cell} ${truth.deliversGrant ? "delivers" : "does not deliver"} a settled grant`;
  if (differs("risHeld")) return `${cell}'s RIS is ${truth.risHeld ? "held" : "on its day job"}`;
  if (differs("restored")) return `${cell} is ${truth.restored ? "restored" : "not restored"}`;
  if (withoutHelper !== undefined && truth.helpers.includes(withoutHelper))
    return `${withoutHelper} carries traffic of ${cell}`;
  return undefined;
}

/** An expectation on trial. It must come true `within` its time, and then stay true `throughout` another. */
export class Trial {
  readonly expectation: Expectation;
  readonly #startedAtMs: number;
  #trueSinceMs: number | undefined;

  constructor(expectation: Expectation, nowMs: number) {
    this.expectation = expectation;
    this.#startedAtMs = nowMs;
  }

  /** When the verdict falls due at the latest. */
  get dueAtMs(): number {
    const { within, throughout } = this.expectation;
    return this.#trueSinceMs === undefined ? this.#startedAtMs + within : this.#trueSinceMs + throughout;
  }

  judge(truth: CellTruth, nowMs: number): "passed" | "open" | { readonly failed: string } {
    const failed = shortfall(this.expectation, truth);
    if (failed === undefined) {
      this.#trueSinceMs ??= nowMs;
      return nowMs >= this.dueAtMs ? "passed" : "open";
    }
    this.#trueSinceMs = undefined;
    return nowMs >= this.dueAtMs ? { failed } : "open";
  }
}
