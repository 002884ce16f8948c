// The cluster as JSON: for the page, for `status --json`, and for other programs. What is not known is null.
// Keys that name no direction mean up.
import type { AirStatus, CellStatus, Drill } from "../../bus/messages/status.ts";
import type { Link } from "../../bus/messages/telemetry.ts";
import { type BothWays, carriedShare } from "../../model/direction.ts";
import { type Change, demandOf, grantedShare, type Incident, type Limit, type Stage } from "../../model/incident.ts";
import { type Drain, type Offer, offeredBps } from "../../model/plan.ts";

/** A cell's traffic on the air: what is wanted, what the coordinator grants, and what receivers measure. */
export interface Traffic {
  readonly demand_bps: number;
  readonly down_demand_bps: number;
  readonly granted_bps: number;
  readonly granted_down_bps: number;
  /** The granted share of the demand, in the direction where that is smaller. */
  readonly survivability: number;
  /** Null where nothing is measured. */
  readonly delivered_bps: number | null;
  readonly delivered_down_bps: number | null;
  readonly delivered_survivability: number | null;
  /** What is granted through each. */
  readonly helpers: readonly { readonly cell: string; readonly rate_bps: number; readonly down_bps: number }[];
}

export interface AirView extends Traffic {
  /** In a drill, what is delivered is probes. */
  readonly purpose: "cut" | "drain" | "drill";
  readonly slots: AirStatus["slots"];
}

export interface DrainView {
  readonly since: string;
  readonly until: string | null;
  readonly by_policy: boolean;
}

export interface DrillView {
  readonly at: string;
  readonly passed: boolean;
  readonly failure: string | null;
  /** Both directions together. */
  readonly planned_bps: number;
  readonly delivered_bps: number | null;
}

export interface CellView {
  readonly id: string;
  /** Unknown while no coordinator reports on it. */
  readonly link: Link | "unknown";
  /** The cable works again, and the cell waits before it returns to it. `link` is still `cut`. */
  readonly repaired: boolean;
  readonly armed: boolean;
  readonly in_maintenance: boolean;
  readonly demand_bps: number | null;
  readonly down_demand_bps: number | null;
  /** What is granted during an incident or a drain, and otherwise what the better standby plan would carry. */
  readonly survivability: number | null;
  readonly survivability_no_ris: number | null;
  readonly limit: Limit | null;
  /** Null where the config's load stands in. */
  readonly load_age_ms: number | null;
  readonly csi_age_ms: number | null;
  readonly air: AirView | null;
  /** Why the cell's agent cannot apply its state. */
  readonly fault: string | null;
  readonly drain: DrainView | null;
  /** The latest one. */
  readonly drill: DrillView | null;
  /** While `link` is unknown, when a coordinator last reported on the cell. */
  readonly last_heard_at: string | null;
}

export interface SurfaceView {
  readonly id: string;
  readonly reachable: boolean | null;
  readonly held_for: string | null;
  /** One state for each element, while it is held. */
  readonly pattern: readonly number[] | null;
}

/** `granted` and `delivered` are shares of the demand. */
export interface ChangeView {
  readonly at: string;
  readonly cause: string;
  readonly stage: Stage;
  readonly granted: number;
  readonly delivered: number | null;
  readonly helpers: readonly string[];
  readonly ris: string | null;
}

export interface IncidentView extends Traffic {
  readonly id: string;
  readonly cell: string;
  readonly open: boolean;
  readonly stage: Stage;
  readonly detected_at: string;
  readonly granted_at: string | null;
  readonly ris_held_at: string | null;
  readonly recovered_at: string | null;
  readonly repaired_at: string | null;
  readonly restored_at: string | null;
  readonly limit: Limit | null;
  readonly ris: string | null;
  readonly verified: boolean;
  readonly detected_by: string | null;
  /** These three go by what was delivered where that was measured, and otherwise by what was granted. */
  readonly worst_survivability: number | null;
  readonly mean_survivability: number | null;
  readonly lost_bits: number | null;
  readonly history: readonly ChangeView[];
}

export interface ClusterView {
  readonly cluster: string;
  /** The coordinator plans, and commands nothing. */
  readonly observing: boolean;
  readonly cells: readonly CellView[];
  readonly surfaces: readonly SurfaceView[];
  /** The open ones, as last reported, and then the latest of the rest. */
  readonly incidents: readonly IncidentView[];
}

function iso(atMs: number | undefined): string | null {
  return atMs === undefined ? null : new Date(atMs).toISOString();
}

type Measured = Pick<AirStatus, "deliveredBps" | "deliveredDownBps">;

function trafficOf(demand: BothWays, offers: readonly Offer[], measured: Measured): Traffic {
  const granted = offeredBps(offers);
  const { deliveredBps, deliveredDownBps = 0 } = measured;
  const delivered = deliveredBps === undefined ? undefined : { up: deliveredBps, down: deliveredDownBps };
  return {
    demand_bps: demand.up,
    down_demand_bps: demand.down,
    granted_bps: granted.up,
    granted_down_bps: granted.down,
    survivability: carriedShare(granted, demand),
    delivered_bps: delivered?.up ?? null,
    delivered_down_bps: delivered?.down ?? null,
    delivered_survivability: delivered ? carriedShare(delivered, demand) : null,
    helpers: offers.map(({ helper, rateBps, downBps = 0 }) => ({ cell: helper, rate_bps: rateBps, down_bps: downBps })),
  };
}

function changeView({ atMs, cause, stage, granted, delivered, helpers, ris }: Change): ChangeView {
  return { at: iso(atMs)!, cause, stage, granted, delivered: delivered ?? null, helpers, ris: ris || null };
}

export function incidentView(incident: Incident): IncidentView {
  return {
    id: incident.id,
    cell: incident.cell,
    open: incident.stage !== "restored",
    stage: incident.stage,
    detected_at: iso(incident.detectedAtMs)!,
    granted_at: iso(incident.grantedAtMs),
    ris_held_at: iso(incident.risHeldAtMs),
    recovered_at: iso(incident.recoveredAtMs),
    repaired_at: iso(incident.repairedAtMs),
    restored_at: iso(incident.restoredAtMs),
    ...trafficOf(demandOf(incident), incident.helpers, incident),
    survivability: incident.grantedAtMs === undefined ? 0 : grantedShare(incident),
    limit: incident.limit ?? null,
    ris: incident.ris || null,
    verified: incident.verified ?? false,
    detected_by: incident.detectedBy ?? null,
    worst_survivability: incident.worstSurvivability ?? null,
    mean_survivability: incident.meanSurvivability ?? null,
    lost_bits: incident.lostBits ?? null,
    history: incident.history?.map(changeView) ?? [],
  };
}

function airView(air: AirStatus, demand: BothWays): AirView {
  return { purpose: air.purpose ?? "cut", ...trafficOf(demand, air.granted, air), slots: air.slots };
}

function drainView({ sinceMs, untilMs, byPolicy }: Drain): DrainView {
  return { since: iso(sinceMs)!, until: iso(untilMs), by_policy: byPolicy };
}

function drillView({ atMs, failure, plannedBps, deliveredBps }: Drill): DrillView {
  return {
    at: iso(atMs)!,
    passed: failure === "",
    failure: failure || null,
    planned_bps: plannedBps,
    delivered_bps: deliveredBps ?? null,
  };
}

type Outlook = Pick<CellView, "survivability" | "survivability_no_ris" | "limit">;

/** What the standby plans would carry if the cable were cut now. */
function standbyOutlook(status: CellStatus): Outlook {
  const shareOf = (up: number | undefined, down = 0): number | null =>
    up === undefined ? null : carriedShare({ up, down }, demandOf(status));
  const direct = shareOf(status.directBps, status.directDownBps);
  const withRis = shareOf(status.risBps, status.risDownBps);
  return {
    survivability: withRis === null ? direct : Math.max(withRis, direct ?? 0),
    survivability_no_ris: direct,
    limit: status.limit ?? null,
  };
}

function outlookOf(status: CellStatus, air: AirView | null): Outlook {
  const { link, incident } = status;
  if (link === "unreachable") return { survivability: 0, survivability_no_ris: null, limit: null };
  if (link === "cut" && incident) {
    const { survivability, limit } = incidentView(incident);
    return { survivability, survivability_no_ris: null, limit };
  }
  if (air?.purpose !== "drain") return standbyOutlook(status);
  return { survivability: air.survivability, survivability_no_ris: null, limit: status.limit ?? null };
}

/** `lastHeardMs` is the wall time of the cell's latest status, which is shown only when there is no current one. */
export function cellView(id: string, status: CellStatus | undefined, lastHeardMs?: number): CellView {
  const air = status?.air ? airView(status.air, demandOf(status)) : null;
  return {
    id,
    link: status?.link ?? "unknown",
    repaired: status?.link === "cut" && status.incident?.repairedAtMs !== undefined,
    armed: status?.armed ?? false,
    in_maintenance: status?.inMaintenance ?? false,
    demand_bps: status?.demandBps ?? null,
    down_demand_bps: status ? demandOf(status).down : null,
    ...(status ? outlookOf(status, air) : { survivability: null, survivability_no_ris: null, limit: null }),
    load_age_ms: status?.loadAgeMs ?? null,
    csi_age_ms: status?.csiAgeMs ?? null,
    air,
    fault: status?.fault || null,
    drain: status?.drain ? drainView(status.drain) : null,
    drill: status?.drill ? drillView(status.drill) : null,
    last_heard_at: status ? null : iso(lastHeardMs),
  };
}
