import { type CellStatus, shareOnAir } from "../../bus/messages/status.ts";
import { deliveredShare, grantedShare } from "../../model/incident.ts";
import { type CellTruth, survivabilityOf } from "../simulator/truth.ts";
import type { Expectation } from "./steps.ts";

/** What is really so, and what the leader says, if any has spoken of the cell lately. */
export interface Observation extends CellTruth {
  readonly status?: CellStatus;
}

const figure = (share: number): string => share.toFixed(3);

/** What a user reads off the status: the measured share, or else the granted one, and all of it on the cable. */
function reportedShare(status: CellStatus): number {
  const { incident, air } = status;
  if (incident && ["recovering", "recovered", "unreachable"].includes(incident.stage)) {
    return deliveredShare(incident) ?? grantedShare(incident);
  }
  return air?.purpose === "drain" ? shareOnAir(status) : 1;
}

function survivalShortfall(expected: Expectation, seen: Observation): string | undefined {
  const { cell, survivabilityAtLeast = 0, survivabilityAtMost = 1, shareOfBestAtLeast, reportedWithin } = expected;
  const survives = survivabilityOf(seen);
  const is = `${cell}'s survivability is ${figure(survives)}`;
  if (survives < survivabilityAtLeast) return `${is}, below ${survivabilityAtLeast}`;
  if (survives > survivabilityAtMost) return `${is}, above ${survivabilityAtMost}`;
  if (shareOfBestAtLeast !== undefined) {
    const best = seen.bestSurvivability;
    if (best === undefined) return "the simulator does not tell the best. It may be of the first release";
    if (survives < shareOfBestAtLeast * best) return `${is}, below ${shareOfBestAtLeast} of the best, ${figure(best)}`;
  }
  if (reportedWithin === undefined) return undefined;
  if (seen.status === undefined) return `no coordinator reports on ${cell}`;
  const reported = reportedShare(seen.status);
  return Math.abs(reported - survives) > reportedWithin ? `${is}, and is reported as ${figure(reported)}` : undefined;
}

function stateShortfall(expected: Expectation, seen: Observation): string | undefined {
  const { cell, recoveryMsAtMost, withoutHelper } = expected;
  const { recoveryMs, deliversGrant, risHeld, restored } = seen;
  const armed = seen.status?.armed ?? false;
  if (recoveryMsAtMost !== undefined) {
    if (recoveryMs === undefined) return `${cell} has not recovered from a cut`;
    if (recoveryMs > recoveryMsAtMost)
      return `${cell} recovered in ${recoveryMs.toFixed(1)} ms, over ${recoveryMsAtMost}`;
  }
  if (expected.deliversGrant === !deliversGrant) {
    return `${cell} ${deliversGrant ? "delivers" : "does not deliver"} a settled grant`;
  }
  if (expected.risHeld === !risHeld) return `${cell}'s RIS is ${risHeld ? "held" : "not held"}`;
  if (expected.restored === !restored) return `${cell} is ${restored ? "restored" : "not restored"}`;
  if (expected.armed === !armed) return `${cell} is ${armed ? "armed" : "not armed"}`;
  if (withoutHelper !== undefined && seen.helpers.includes(withoutHelper)) {
    return `${withoutHelper} carries traffic of ${cell}`;
  }
  return undefined;
}

type Verdict = "passed" | "open" | { readonly failed: string };

/**
 * An expectation under test. It must come true `within` its time, and then stay true `throughout` another.
 * A mean is taken meanwhile, `over` a time of its own.
 */
export class Check {
  readonly expectation: Expectation;
  readonly #startedAtMs: number;
  #trueSinceMs: number | undefined;
  #held = false;
  /** Survivability, summed over time up to the last look. Absent once the mean has passed, or if none is expected. */
  #mean: { sum: number; last: number; atMs: number } | undefined;

  constructor(expectation: Expectation, nowMs: number) {
    this.expectation = expectation;
    this.#startedAtMs = nowMs;
    if (expectation.over !== undefined) this.#mean = { sum: 0, last: 0, atMs: nowMs };
  }

  /** When the next verdict falls due at the latest. */
  get dueAtMs(): number {
    const never = Number.POSITIVE_INFINITY;
    return Math.min(this.#held ? never : this.#conditionsDueAtMs, this.#mean ? this.#meanDueAtMs : never);
  }

  get wantsBest(): boolean {
    return !this.#held && this.expectation.shareOfBestAtLeast !== undefined;
  }

  judge(seen: Observation, nowMs: number): Verdict {
    const failed = this.#judgeConditions(seen, nowMs) ?? this.#judgeMean(seen, nowMs);
    if (failed !== undefined) return { failed };
    return this.#held && this.#mean === undefined ? "passed" : "open";
  }

  get #conditionsDueAtMs(): number {
    const { within, throughout } = this.expectation;
    return this.#trueSinceMs === undefined ? this.#startedAtMs + within : this.#trueSinceMs + throughout;
  }

  get #meanDueAtMs(): number {
    return this.#startedAtMs + this.expectation.over!;
  }

  #judgeConditions(seen: Observation, nowMs: number): string | undefined {
    if (this.#held) return undefined;
    const failed = survivalShortfall(this.expectation, seen) ?? stateShortfall(this.expectation, seen);
    this.#trueSinceMs = failed === undefined ? (this.#trueSinceMs ?? nowMs) : undefined;
    if (nowMs < this.#conditionsDueAtMs) return undefined;
    this.#held = failed === undefined;
    return failed;
  }

  #judgeMean(seen: Observation, nowMs: number): string | undefined {
    if (this.#mean === undefined) return undefined;
    const { cell, meanSurvivabilityAtLeast = 0 } = this.expectation;
    const sum = this.#mean.sum + this.#mean.last * (nowMs - this.#mean.atMs);
    this.#mean = nowMs < this.#meanDueAtMs ? { sum, last: survivabilityOf(seen), atMs: nowMs } : undefined;
    const mean = sum / (nowMs - this.#startedAtMs);
    if (this.#mean !== undefined || mean >= meanSurvivabilityAtLeast - 1e-9) return undefined;
    return `${cell}'s mean survivability is ${figure(mean)}, below ${meanSurvivabilityAtLeast}`;
  }
}
