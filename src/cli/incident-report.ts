// How `incidents` shows the log to a person.

import { grantedShare, type Incident } from "../model/incident.ts";
import { counted, duration, percent, printable } from "../support/text.ts";
import { mbps, table } from "./radio-text.ts";

function since({ detectedAtMs }: Incident, atMs: number | undefined): string {
  return atMs === undefined ? "-" : duration(atMs - detectedAtMs);
}

const HEADING = ["detected", "cell", "stage", "recovered in", "lasted", "demand", "granted", "RIS", "helpers"];

export function incidentTable(incidents: readonly Incident[]): string {
  const rows = incidents.map((incident) => [
    new Date(incident.detectedAtMs).toISOString(),
    incident.cell,
    incident.stage,
    since(incident, incident.recoveredAtMs),
    since(incident, incident.restoredAtMs),
    mbps(incident.demandBps),
    percent(grantedShare(incident)),
    printable(incident.ris) || "-",
    incident.helpers.map(({ helper }) => helper).join(",") || "-",
  ]);
  const open = incidents.filter(({ stage }) => stage !== "restored").length;
  return `${table(HEADING, rows)}\n\n${counted(incidents.length, "incident")}, ${open} open.`;
}
