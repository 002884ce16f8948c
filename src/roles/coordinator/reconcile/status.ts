import type { CellStatus } from "../../../bus/messages/status.ts";
import type { Link } from "../../../bus/messages/telemetry.ts";
import type { Incident } from "../../../model/incident.ts";
import { streamsOf, totalBps } from "../../../model/plan.ts";
import { limitOf } from "../../../radio/limit.ts";
import type { Grants } from "../allocation/grants.ts";
import type { CellView, ClusterState } from "../state/cluster-state.ts";

/** Why a cell would fall short of its demand if it carried this much. */
export function limitFor(
  { cell, load }: CellView,
  carriedBps: number,
  cluster: ClusterState,
  grants: Grants,
): Incident["limit"] {
  const spareBps = cell.neighbours.map((helper) => grants.spareFor(cell, helper));
  return limitOf(carriedBps, load?.bps ?? 0, spareBps, cluster.config.radio.antennas);
}

/** The leader's view of one cell, but for its incident. */
export function statusOf(view: CellView, link: Link, cluster: ClusterState, grants: Grants, nowMs: number): CellStatus {
  const { cell, load, csi, state } = view;
  const direct = grants.standbyOf(view, "direct");
  const ris = cluster.policy.mayBorrow(cell.ris) ? grants.standbyOf(view, "ris") : undefined;
  const [directBps, risBps] = [direct, ris].map((plan) => plan && totalBps(streamsOf(plan)));
  const ageMs = (atMs: number | undefined): number | undefined => (atMs === undefined ? undefined : nowMs - atMs);
  return {
    link,
    demandBps: load?.bps ?? 0,
    armed: Boolean(state?.armedPlan),
    directBps,
    risBps,
    limit: direct && limitFor(view, Math.max(directBps!, risBps ?? 0), cluster, grants),
    loadAgeMs: ageMs(load?.atMs),
    csiAgeMs: ageMs(csi?.atMs),
    inMaintenance: cluster.policy.inMaintenance(cell.id),
    observing: cluster.config.observe,
  };
}
