import type { CellStatus, Incident } from "../../../bus/messages/recovery.ts";
import type { Link } from "../../../bus/messages/telemetry.ts";
import { totalBps } from "../../../model/plan.ts";
import { limitOf } from "../../../radio/limit.ts";
import type { Grants } from "../allocation/grants.ts";
import type { CellView, Picture } from "../state/cluster-state.ts";

/** Why a cell would fall short of its demand if it carried this much. */
export function limitFor(
  { cell, load }: CellView,
  carriedBps: number,
  picture: Picture,
  grants: Grants,
): Incident["limit"] {
  const spareBps = cell.neighbours.map((helper) => grants.spareFor(cell, helper));
  return limitOf(carriedBps, load?.bps ?? 0, spareBps, picture.config.radio.antennas);
}

/** The leader's view of one cell, but for its incident. */
export function statusOf(view: CellView, link: Link, picture: Picture, grants: Grants, nowMs: number): CellStatus {
  const { cell, load, csi, state } = view;
  const direct = grants.standbyOf(view, "direct");
  const ris = picture.policy.mayBorrow(cell.ris) ? grants.standbyOf(view, "ris") : undefined;
  const [directBps, risBps] = [direct, ris].map((plan) => plan && totalBps(plan.helpers));
  const ageMs = (atMs: number | undefined): number | undefined => (atMs === undefined ? undefined : nowMs - atMs);
  return {
    link,
    demandBps: load?.bps ?? 0,
    armed: Boolean(state?.armedPlan),
    directBps,
    risBps,
    limit: direct && limitFor(view, Math.max(directBps!, risBps ?? 0), picture, grants),
    loadAgeMs: ageMs(load?.atMs),
    csiAgeMs: ageMs(csi?.atMs),
    inMaintenance: picture.policy.inMaintenance(cell.id),
    observing: picture.config.observe,
  };
}
