// What the dashboard shows, as text for a terminal.
import type { CellView, ClusterView, IncidentView } from "../gateway/dashboard/view.ts";
import { headlineOf, shortfallOf, trafficNow, weakestFirst, wordsOf } from "../gateway/dashboard/words.ts";
import { printable } from "../support/text.ts";
import { helpersText, timelineText, trafficText } from "./incident-report.ts";
import { table } from "./radio-text.ts";

const HEADING = [
  "cell",
  "cable",
  "limit",
  "demand, Mbit/s",
  "survives",
  "delivered",
  "without RIS",
  "load age",
  "CSI age",
];

function cellRow(cell: CellView): string[] {
  const { state, limit, demand, survives, delivered, withoutRis, loadAge, csiAge } = wordsOf(cell);
  return [cell.id, state, limit, demand, survives, delivered, withoutRis, loadAge, csiAge];
}

/** A first line, and the others indented. */
function paragraph(...lines: (string | false | null | undefined)[]): string {
  return lines.flatMap((line) => (line ? printable(line) : [])).join("\n  ");
}

function incidentText(incident: IncidentView, cells: readonly CellView[]): string {
  const { id, cell, stage, ris, detected_at } = incident;
  const cellView = cells.find((each) => each.id === cell);
  const traffic = incident.open ? trafficNow(incident, cellView) : incident;
  return paragraph(
    `${cell} is ${stage}: ${trafficText(traffic)}${ris ? `, with ${ris}` : ""}`,
    traffic.helpers.length > 0 && `Helpers: ${helpersText(traffic)}`,
    shortfallOf(incident),
    [`Detected at ${detected_at}`, timelineText(incident)].filter(Boolean).join(", "),
    `For its history, run: ris-backhaul incidents show ${id}`,
  );
}

function drainText({ id, drain, air }: CellView): string {
  if (drain === null) return "";
  const end = drain.by_policy ? "its maintenance window closes" : (drain.until ?? "it is undrained");
  return paragraph(
    `${id} is drained${air ? `: ${trafficText(air)}` : ""}`,
    air !== null && air.helpers.length > 0 && `Helpers: ${helpersText(air)}`,
    `Since ${drain.since}, and until ${end}`,
  );
}

function warningsOf({ id, fault, drill }: CellView): string[] {
  return [
    paragraph(fault && `${id} cannot apply its state: ${fault}`),
    paragraph(drill?.failure && `${id} failed its drill at ${drill.at}: ${drill.failure}`),
  ].filter(Boolean);
}

export function statusText(view: ClusterView): string {
  const { title, detail } = headlineOf(view);
  const unreachable = view.surfaces.filter(({ reachable }) => reachable === false).map(({ id }) => id);
  const parts = [
    `${title}. ${detail}${view.observing ? " Observing: nothing is commanded." : ""}`,
    ...view.incidents.map((incident) => incidentText(incident, view.cells)),
    ...view.cells.map(drainText),
    table(HEADING, weakestFirst(view.cells).map(cellRow), 3),
    view.cells.flatMap(warningsOf).join("\n"),
    unreachable.length > 0 && `No actuator reaches ${unreachable.join(", ")}.`,
  ];
  return parts.filter(Boolean).join("\n\n");
}
