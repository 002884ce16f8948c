import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import { type AirStatus, type CellStatus, shareOnAir } from "../../bus/messages/status.ts";
import { type BothWays, DIRECTIONS } from "../../model/direction.ts";
import { deliveredShare, grantedShare, type Incident } from "../../model/incident.ts";
import { offeredBps } from "../../model/plan.ts";
import type { Coordinator } from "./coordinator.ts";
import type { Journal } from "./journal.ts";

/** A gauge that has no series where `read` gives nothing. */
type Reading<Subject, Value = number | boolean | undefined> = readonly [
  name: string,
  help: string,
  read: (subject: Subject) => Value,
];

const CELL_GAUGES: readonly Reading<CellStatus>[] = [
  ["backhaul_cell_armed", "1 for a cell that has confirmed a direct plan on current inputs.", ({ armed }) => armed],
  [
    "backhaul_cell_drained",
    "1 for a cell whose traffic is kept on the air on purpose.",
    ({ drain }) => drain !== undefined,
  ],
  [
    "backhaul_drain_carried_ratio",
    "Share of each drained cell's demand that arrives, or that is granted where nothing measures it.",
    (status) => status.drain && shareOnAir(status),
  ],
  ["backhaul_drill_passed", "1 if the cell's latest drill passed.", ({ drill }) => drill && drill.failure === ""],
];

const INCIDENT_GAUGES: readonly Reading<Incident>[] = [
  ["backhaul_survivability_ratio", "Granted share of each cut cell's demand.", grantedShare],
  ["backhaul_delivered_ratio", "Share of each cut cell's demand that receivers have measured.", deliveredShare],
  [
    "backhaul_recovery_verified",
    "1 for a cut cell whose delivered traffic is measured.",
    ({ verified }) => verified === true,
  ],
];

const TRAFFIC_GAUGES: readonly Reading<AirStatus, BothWays<number | undefined>>[] = [
  ["backhaul_granted_bps", "What each cell on the air is granted.", ({ granted }) => offeredBps(granted)],
  [
    "backhaul_delivered_bps",
    "What receivers have measured of it.",
    (air) => ({ up: air.deliveredBps, down: air.deliveredDownBps }),
  ],
];

function setIfKnown(gauge: Gauge, labels: Record<string, string>, value: number | boolean | undefined): void {
  if (value !== undefined) gauge.set(labels, Number(value));
}

const STAGE_TIMES = { granted: "grantedAtMs", ris_held: "risHeldAtMs", recovered: "recoveredAtMs" } as const;

/** Registers the coordinator's metrics, and returns what to call with each change of an incident. */
export function coordinatorMetrics(
  registry: Registry,
  coordinator: Coordinator,
  journal: Journal,
): (incident: Incident, before: Incident | undefined) => void {
  const registers = [registry];
  const gauge = (name: string, help: string, labelNames: string[], fill: (gauge: Gauge) => void): Gauge =>
    new Gauge({
      name,
      help,
      labelNames,
      registers,
      collect() {
        this.reset();
        fill(this);
      },
    });

  gauge("backhaul_leader", "1 while this coordinator commands.", [], (it) => it.set(Number(coordinator.commanding)));
  gauge("backhaul_unwritten_incidents", "Incidents that wait for the store.", [], (it) => it.set(journal.backlog));
  const statuses = (): [string, CellStatus][] => (coordinator.commanding ? [...coordinator.statuses] : []);
  const incidents = (): Incident[] => (coordinator.commanding ? coordinator.incidents : []);
  for (const [name, help, read] of CELL_GAUGES) {
    gauge(name, `${help} From the leader only.`, ["cell"], (it) => {
      for (const [cell, status] of statuses()) setIfKnown(it, { cell }, read(status));
    });
  }
  for (const [name, help, read] of INCIDENT_GAUGES) {
    gauge(name, `${help} From the leader only.`, ["cell"], (it) => {
      for (const incident of incidents()) setIfKnown(it, { cell: incident.cell }, read(incident));
    });
  }
  for (const [name, help, read] of TRAFFIC_GAUGES) {
    gauge(name, `${help} From the leader only.`, ["cell", "direction"], (it) => {
      for (const [cell, { air }] of statuses()) {
        for (const direction of DIRECTIONS) setIfKnown(it, { cell, direction }, air && read(air)[direction]);
      }
    });
  }

  const opened = new Counter({ name: "backhaul_incidents_total", help: "Incidents opened.", registers });
  const stageSeconds = new Histogram({
    name: "backhaul_recovery_duration_seconds",
    help: "Time from a confirmed cut to each stage of its recovery.",
    labelNames: ["stage"],
    buckets: [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5],
    registers,
  });
  // A series that starts at its first observation would hide that one from rate().
  for (const stage of Object.keys(STAGE_TIMES)) stageSeconds.zero({ stage });
  return (incident, before) => {
    if (before === undefined) opened.inc();
    for (const [stage, key] of Object.entries(STAGE_TIMES)) {
      const atMs = incident[key];
      if (atMs !== undefined && before?.[key] === undefined)
        stageSeconds.observe({ stage }, (atMs - incident.detectedAtMs) / 1000);
    }
  };
}
