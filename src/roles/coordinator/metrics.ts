import { Counter, Gauge, Histogram, type Registry } from "prom-client";
import type { Incident } from "../../model/incident.ts";
import { totalBps } from "../../model/plan.ts";
import { survivability } from "../../radio/problem.ts";
import type { Coordinator } from "./coordinator.ts";
import type { Journal } from "./journal.ts";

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
  gauge("backhaul_cell_armed", "1 for a cell that holds a direct plan. From the leader only.", ["cell"], (it) => {
    if (!coordinator.commanding) return;
    for (const [cell, { state }] of coordinator.cluster.cells) it.set({ cell }, Number(Boolean(state?.armedPlan)));
  });
  gauge(
    "backhaul_survivability_ratio",
    "Granted share of each cut cell's demand. From the leader only.",
    ["cell"],
    (it) => {
      for (const { cell, stage, helpers, demandBps } of coordinator.commanding ? coordinator.incidents : []) {
        it.set({ cell }, stage === "unreachable" ? 0 : survivability(totalBps(helpers), demandBps));
      }
    },
  );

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
