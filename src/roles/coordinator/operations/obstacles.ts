// Why a cell cannot be drained or drilled.
import { type BothWays, carriedShare } from "../../../model/direction.ts";
import { planBps } from "../../../model/plan.ts";
import { someOf } from "../../../support/text.ts";
import type { Grants } from "../allocation/grants.ts";
import { type CellView, demandOf, mayWork } from "../state/cell-view.ts";
import type { ClusterState } from "../state/cluster-state.ts";
import { type Outcome, rateText, refusal } from "./requests.ts";

/** What counts as the whole demand, as loads and measurements never agree to the bit. */
const WHOLE_SHARE = 0.99;

export function carriesDemand(view: CellView, carriedBps: BothWays): boolean {
  return carriedShare(carriedBps, demandOf(view)) >= WHOLE_SHARE;
}

/** Why the cell would not follow a command to use the air, if it would not. */
export function cellFault({ cell, link, state }: CellView): string | undefined {
  if (!mayWork(link)) return `${cell.id} is ${link?.link ?? "not heard of yet"}`;
  return state?.fault ? `${cell.id} cannot apply its state: ${state.fault}` : undefined;
}

export function noStandby({ cell }: CellView): string {
  return `${cell.id} has no standby schedule. doctor says why`;
}

/** `force` waives only the two obstacles that come with a planned rate. */
export function obstacleToDrain(
  view: CellView,
  force: boolean,
  { cluster, grants }: { readonly cluster: ClusterState; readonly grants: Grants },
): Outcome | undefined {
  const { cell, ris } = view;
  const fault = cellFault(view);
  if (fault !== undefined) return refusal(fault);
  const standby = grants.standbyOn(view, (helper) => grants.unclaimedSpareBps(view, helper));
  if (standby.direct === undefined) return refusal(noStandby(view));
  if (force) return undefined;

  const demandBps = demandOf(view);
  const risFree = ris?.reachable && cluster.policy.mayBorrow(cell.ris) && grants.isFree(ris.id);
  const directBps = planBps(standby.direct);
  const steeredBps = planBps(risFree ? standby.ris : undefined);
  const bestBps = carriedShare(steeredBps, demandBps) > carriedShare(directBps, demandBps) ? steeredBps : directBps;
  const plannedBps = bestBps.up + bestBps.down;
  const borrowers = grants.borrowersOf(cell.id);
  if (borrowers.length > 0) {
    return { failure: `${cell.id}'s cable carries traffic of ${someOf(borrowers)}`, plannedBps };
  }
  if (carriesDemand(view, bestBps)) return undefined;
  return { failure: `the air would carry ${rateText(bestBps)} of ${cell.id}'s ${rateText(demandBps)}`, plannedBps };
}
