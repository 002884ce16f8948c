// How `incidents` shows the log, to a program and to a person.
import type { Incident } from "../bus/messages/recovery.ts";
import { totalBps } from "../model/plan.ts";
import { counted, percent } from "../model/text.ts";
import { survivability } from "../radio/problem.ts";
import { mbps, table } from "./radio-text.ts";

function iso(atMs: number | undefined): string | null {
  return atMs === undefined ? null : new Date(atMs).toISOString();
}

function grantedShare({ helpers, demandBps, grantedAtMs }: Incident): number {
  return grantedAtMs === undefined ? 0 : survivability(totalBps(helpers), demandBps);
}

/** Every key is always there. What has not happened is null. */
export function incidentJson(incident: Incident): object {
  return {
    id: incident.id,
    cell: incident.cell,
    open: incident.stage !== "restored",
    stage: incident.stage,
    detected_at: iso(incident.detectedAtMs),
    granted_at: iso(incident.grantedAtMs),
    ris_held_at: iso(incident.risHeldAtMs),
    recovered_at: iso(incident.recoveredAtMs),
    repaired_at: iso(incident.repairedAtMs),
    restored_at: iso(incident.restoredAtMs),
    demand_bps: incident.demandBps,
    granted_bps: totalBps(incident.helpers),
    survivability: grantedShare(incident),
    helpers: incident.helpers.map(({ helper, rateBps }) => ({ cell: helper, rate_bps: rateBps })),
    ris: incident.ris || null,
  };
}

function duration(fromMs: number, toMs: number | undefined): string {
  if (toMs === undefined) return "-";
  const ms = toMs - fromMs;
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 120_000) return `${(ms / 1000).toFixed(1)} s`;
  return ms < 7_200_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

const HEADING = ["detected", "cell", "stage", "recovered in", "lasted", "demand", "granted", "RIS", "helpers"];

export function incidentTable(incidents: readonly Incident[]): string {
  const rows = incidents.map((incident) => [
    iso(incident.detectedAtMs)!,
    incident.cell,
    incident.stage,
    duration(incident.detectedAtMs, incident.recoveredAtMs),
    duration(incident.detectedAtMs, incident.restoredAtMs),
    mbps(incident.demandBps),
    percent(grantedShare(incident)),
    incident.ris.replace(/\p{C}/gu, "?") || "-",
    incident.helpers.map(({ helper }) => helper).join(",") || "-",
  ]);
  const open = incidents.filter(({ stage }) => stage !== "restored").length;
  return `${table(HEADING, rows)}\n\n${counted(incidents.length, "incident")}, ${open} open.`;
}
