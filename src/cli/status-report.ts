// The dashboard's cluster, in a terminal.
import type { CellView, ClusterView, IncidentView } from "../gateway/dashboard/view.ts";
import { headlineOf, megabits, shortfallOf, timelineOf, weakestFirst, wordsOf } from "../gateway/dashboard/words.ts";
import { printable } from "../support/text.ts";
import { table } from "./radio-text.ts";

const HEADING = ["cell", "cable", "limit", "demand, Mbit/s", "survives", "without RIS", "load age", "CSI age"];

function cellRow(cell: CellView): string[] {
  const { state, limit, demand, survives, withoutRis, loadAge, csiAge } = wordsOf(cell);
  return [cell.id, state, limit, demand, survives, withoutRis, loadAge, csiAge];
}

function incidentText(incident: IncidentView): string {
  const { cell, stage, granted_bps, demand_bps, helpers, ris, detected_at } = incident;
  const lines = [
    `${cell} is ${stage}: ${megabits(granted_bps)} of ${megabits(demand_bps)} Mbit/s granted${ris ? `, with ${ris}` : ""}`,
    helpers.length > 0 &&
      `Helpers: ${helpers.map((helper) => `${helper.cell} ${megabits(helper.rate_bps)} Mbit/s`).join(", ")}`,
    shortfallOf(incident),
    [`Detected at ${detected_at}`, ...timelineOf(incident).map(({ stage, after }) => `${stage} +${after}`)].join(", "),
  ];
  return lines.flatMap((line) => (line ? printable(line) : [])).join("\n  ");
}

export function statusText(view: ClusterView): string {
  const { title, detail } = headlineOf(view);
  const unreachable = view.surfaces.filter(({ reachable }) => reachable === false).map(({ id }) => id);
  const parts = [
    `${title}. ${detail}${view.observing ? " Observing: nothing is commanded." : ""}`,
    ...view.incidents.map(incidentText),
    table(HEADING, weakestFirst(view.cells).map(cellRow), 3),
    unreachable.length > 0 && `No actuator reaches ${unreachable.join(", ")}.`,
  ];
  return parts.filter(Boolean).join("\n\n");
}
