// The cluster as JSON: for the page, for `status --json`, and for other programs. What is not known is null.

import type { Link } from "../../bus/messages/telemetry.ts";
import type { Incident } from "../../model/incident.ts";
import { totalBps } from "../../model/plan.ts";
import type { Point } from "../../radio/layout.ts";
import type { Limit } from "../../radio/limit.ts";
import { survivability } from "../../radio/problem.ts";

export interface CellView {
  readonly id: string;
  /** Unknown while no coordinator reports on it. */
  readonly link: Link | "unknown";
  readonly armed: boolean;
  readonly in_maintenance: boolean;
  readonly demand_bps: number | null;
  /** What is granted during an incident, and otherwise what the better standby plan would carry. */
  readonly survivability: number | null;
  readonly survivability_no_ris: number | null;
  readonly limit: Limit | null;
  /** Null where the config's load stands in. */
  readonly load_age_ms: number | null;
  readonly csi_age_ms: number | null;
}

export interface SurfaceView {
  readonly id: string;
  readonly reachable: boolean | null;
  readonly held_for: string | null;
  /** One state for each element, while it is held. */
  readonly pattern: readonly number[] | null;
}

export interface IncidentView {
  readonly id: string;
  readonly cell: string;
  readonly open: boolean;
  readonly stage: Incident["stage"];
  readonly detected_at: string;
  readonly granted_at: string | null;
  readonly ris_held_at: string | null;
  readonly recovered_at: string | null;
  readonly repaired_at: string | null;
  readonly restored_at: string | null;
  readonly demand_bps: number;
  readonly granted_bps: number;
  readonly survivability: number;
  readonly limit: Limit | null;
  readonly helpers: readonly { readonly cell: string; readonly rate_bps: number }[];
  readonly ris: string | null;
}

export interface ClusterView {
  readonly cluster: string;
  /** The coordinator plans, and commands nothing. */
  readonly observing: boolean;
  readonly cells: readonly CellView[];
  readonly surfaces: readonly SurfaceView[];
  /** The open ones, and then the latest of the rest. */
  readonly incidents: readonly IncidentView[];
}

/** What the page needs of the config. Cells and surfaces are in the order of the view's. */
export interface Layout {
  readonly cells: readonly Point[];
  readonly surfaces: readonly (Point & { readonly stateCount: number })[];
}

/** What the page is pushed. The first has the layout and everything, and later ones the cells and surfaces that changed. */
export interface Update extends ClusterView {
  readonly simulated: boolean;
  readonly layout?: Layout;
}

export function grantedShare({ helpers, demandBps, grantedAtMs }: Incident): number {
  return grantedAtMs === undefined ? 0 : survivability(totalBps(helpers), demandBps);
}

function iso(atMs: number | undefined): string | null {
  return atMs === undefined ? null : new Date(atMs).toISOString();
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
    demand_bps: incident.demandBps,
    granted_bps: totalBps(incident.helpers),
    survivability: grantedShare(incident),
    limit: incident.limit ?? null,
    helpers: incident.helpers.map(({ helper, rateBps }) => ({ cell: helper, rate_bps: rateBps })),
    ris: incident.ris || null,
  };
}
