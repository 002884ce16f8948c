// How `incidents` and `status` show incidents to a person.
import type { ChangeView, IncidentView, Traffic } from "../gateway/dashboard/view.ts";
import { megabitsBothWays, shortfallOf, timelineOf } from "../gateway/dashboard/words.ts";
import { counted, duration, percent, printable } from "../support/text.ts";
import { labelled, table } from "./radio-text.ts";

/** The first release could record a time before the cut, when its leaders' clocks differed. */
function timeFromCut({ detected_at }: IncidentView, at: string | null): string {
  if (at === null) return "-";
  const ms = Date.parse(at) - Date.parse(detected_at);
  return ms < 0 ? "unknown" : duration(ms);
}

function shareOr(absent: string, share: number | null): string {
  return share === null ? absent : percent(share);
}

function rates(upBps: number, downBps: number | null): string {
  return `${megabitsBothWays(upBps, downBps ?? 0)} Mbit/s`;
}

/** "600 of 800 Mbit/s granted, and 590 Mbit/s delivered". */
export function trafficText(traffic: Traffic): string {
  const { granted_bps, granted_down_bps, delivered_bps, delivered_down_bps } = traffic;
  const granted = `${megabitsBothWays(granted_bps, granted_down_bps)} of ${rates(traffic.demand_bps, traffic.down_demand_bps)}`;
  const delivered =
    delivered_bps === null ? "delivery is unverified" : `${rates(delivered_bps, delivered_down_bps)} delivered`;
  return `${granted} granted, and ${delivered}`;
}

export function helpersText({ helpers }: Traffic): string {
  return helpers.map(({ cell, rate_bps, down_bps }) => `${cell} ${rates(rate_bps, down_bps)}`).join(", ");
}

export function timelineText(incident: IncidentView): string {
  return timelineOf(incident)
    .map(({ stage, after }) => `${stage} ${after.startsWith("-") ? "at an unknown time" : `+${after}`}`)
    .join(", ");
}

const COLUMNS: Readonly<Record<string, (incident: IncidentView) => string>> = {
  detected: ({ detected_at }) => detected_at,
  cell: ({ cell }) => cell,
  stage: ({ stage }) => stage,
  "recovered in": (incident) => timeFromCut(incident, incident.recovered_at),
  lasted: (incident) => timeFromCut(incident, incident.restored_at),
  demand: ({ demand_bps, down_demand_bps }) => rates(demand_bps, down_demand_bps),
  granted: ({ survivability }) => percent(survivability),
  delivered: ({ delivered_survivability }) => shareOr("unverified", delivered_survivability),
  worst: ({ worst_survivability }) => shareOr("-", worst_survivability),
  mean: ({ mean_survivability }) => shareOr("-", mean_survivability),
  RIS: ({ ris, history }) => printable(ris ?? history.findLast((change) => change.ris)?.ris ?? "-"),
  helpers: ({ helpers }) => helpers.map(({ cell }) => cell).join(",") || "-",
  id: ({ id }) => id,
};

export function incidentTable(incidents: readonly IncidentView[]): string {
  const rows = incidents.map((incident) => Object.values(COLUMNS).map((column) => column(incident)));
  const open = incidents.filter((incident) => incident.open).length;
  return `${table(Object.keys(COLUMNS), rows)}\n\n${counted(incidents.length, "incident")}, ${open} open.`;
}

function amountOfBits(bits: number): string {
  if (bits >= 1e9) return `${(bits / 1e9).toFixed(2)} Gbit`;
  return bits >= 1e6 ? `${(bits / 1e6).toFixed(1)} Mbit` : `${Math.round(bits / 1e3)} kbit`;
}

function lossText({ worst_survivability, mean_survivability, lost_bits, verified }: IncidentView): string {
  if (lost_bits === null) return "not recorded";
  const shares = `worst ${shareOr("-", worst_survivability)}, mean ${shareOr("-", mean_survivability)}`;
  return `${shares}, ${amountOfBits(lost_bits)} lost${verified ? "" : " (unverified: by the grants alone)"}`;
}

const HISTORY_HEADING = ["after", "stage", "granted", "delivered", "RIS", "helpers", "cause"];

function historyTable(incident: IncidentView): string {
  const rowOf = ({ at, stage, granted, delivered, ris, helpers, cause }: ChangeView): string[] => [
    timeFromCut(incident, at),
    stage,
    percent(granted),
    shareOr("-", delivered),
    printable(ris ?? "-"),
    helpers.join(",") || "-",
    printable(cause),
  ];
  return table(HISTORY_HEADING, incident.history.map(rowOf), HISTORY_HEADING.length);
}

/** What `incidents show` prints. */
export function incidentText(incident: IncidentView): string {
  const { id, cell, stage, detected_at, detected_by, ris, history } = incident;
  const rows: [string, string | undefined][] = [
    ["Incident", `${id}: ${cell} is ${stage}`],
    ["Detected", detected_by === null ? detected_at : `${detected_at}: ${detected_by}`],
    ["Stages", timelineText(incident)],
    ["Survivability", lossText(incident)],
    ["Last grant", `${trafficText(incident)}${ris ? `, with ${ris}` : ""}`],
    ["Helpers", helpersText(incident)],
    ["Shortfall", incident.open || incident.limit !== null ? shortfallOf(incident) : undefined],
  ];
  const summary = labelled(rows.flatMap(([label, text]) => (text ? [[label, printable(text)] as const] : [])));
  return history.length > 0 ? `${summary}\n\n${historyTable(incident)}` : summary;
}
