import { type BothWays, carriedShare } from "./direction.ts";
import { type Offer, offeredBps } from "./plan.ts";

export type Stage = "recovering" | "recovered" | "unreachable" | "returning" | "releasing" | "restored";

/** Why a plan carries less than the demand. */
export type Limit = "none" | "spare" | "antennas" | "radio";

export const MAX_HISTORY = 32;

/** One step in an incident's history. `granted` and `delivered` are shares of the demand. */
export interface Change {
  readonly atMs: number;
  readonly cause: string;
  readonly stage: Stage;
  readonly granted: number;
  readonly delivered?: number;
  readonly helpers: readonly string[];
  readonly ris: string;
}

/** One cut, from detection to restoration. recovery.proto explains each field. The first release wrote none of the last ten. */
export interface Incident {
  readonly id: string;
  readonly cell: string;
  readonly stage: Stage;
  readonly detectedAtMs: number;
  readonly grantedAtMs?: number;
  readonly risHeldAtMs?: number;
  readonly recoveredAtMs?: number;
  readonly repairedAtMs?: number;
  readonly restoredAtMs?: number;
  readonly demandBps: number;
  readonly helpers: readonly Offer[];
  readonly ris: string;
  readonly limit?: Limit;
  readonly downDemandBps?: number;
  readonly deliveredBps?: number;
  readonly deliveredDownBps?: number;
  readonly verified?: boolean;
  readonly detectedBy?: string;
  readonly worstSurvivability?: number;
  readonly meanSurvivability?: number;
  readonly lostBits?: number;
  readonly updatedAtMs?: number;
  readonly history?: readonly Change[];
}

export function demandOf({ demandBps, downDemandBps = 0 }: Pick<Incident, "demandBps" | "downDemandBps">): BothWays {
  return { up: demandBps, down: downDemandBps };
}

/** The share of the demand that the latest grant promises. */
export function grantedShare(incident: Incident): number {
  return incident.stage === "unreachable" ? 0 : carriedShare(offeredBps(incident.helpers), demandOf(incident));
}

/** The share of the demand that receivers have measured; nothing where the recovery is unverified. */
export function deliveredShare(incident: Incident): number | undefined {
  const { deliveredBps, deliveredDownBps = 0 } = incident;
  if (deliveredBps === undefined) return undefined;
  return carriedShare({ up: deliveredBps, down: deliveredDownBps }, demandOf(incident));
}
