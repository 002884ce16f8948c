import { Command } from "commander";
import { incidentView } from "../../gateway/dashboard/view.ts";
import type { Incident } from "../../model/incident.ts";
import { type IncidentFilter, listIncidents } from "../../store/incident-queries.ts";
import { readLease } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { incidentTable } from "../incident-report.ts";
import { exportCommand } from "../incidents/export.ts";
import { readLog } from "../incidents/read-log.ts";
import { show } from "../incidents/show.ts";
import { examples, integerIn } from "../options.ts";
import { busOption, cellName, clusterOption, configOption, type SystemFlags } from "../system-options.ts";
import { type Moment, moment } from "../time-options.ts";

type Flags = SystemFlags & { cell?: string; since?: Moment; limit?: number; json?: boolean };

interface Reading {
  readonly incidents: readonly Incident[];
  readonly notes: readonly string[];
}

async function read(store: Store, cluster: string, filter: IncidentFilter): Promise<Reading> {
  const notes: string[] = [];
  const incidents = await listIncidents(
    store,
    (key, { message }) => notes.push(`left out ${key}: ${message}.`),
    filter,
  );
  const filtered = filter.cell !== undefined || filter.sinceMs !== undefined;
  if (!filtered && incidents.length + notes.length === 0 && (await readLease(store)).revision === 0) {
    notes.push(`cluster "${cluster}" has no incident log yet: no coordinator has led it on this bus.`);
  }
  return { incidents, notes };
}

async function list({ cell, since, limit, json, ...flags }: Flags): Promise<void> {
  const sinceMs = since && ("wallMs" in since ? since.wallMs : Date.now() - since.offsetMs);
  const { incidents, notes } = await readLog(flags, (store, cluster) => read(store, cluster, { cell, sinceMs, limit }));
  const views = incidents.map(incidentView);
  for (const note of notes) console.error(`ris-backhaul: ${note}`);
  if (json) console.log(JSON.stringify({ incidents: views }, null, 2));
  else if (views.length > 0) console.log(incidentTable(views));
  else console.log(`No incidents${cell ? ` of ${cell}` : ""}${since ? " in that time" : ""}.`);
}

export const command: Command = new Command("incidents")
  .description("list a cluster's open and closed incidents, oldest first")
  .option("--cell <cell>", "only this cell's", cellName)
  .option("--since <time>", "only those detected since then: a time with its zone, a UTC date, or an age", moment)
  .option("--limit <count>", "only the latest so many", integerIn(1, 1_000_000))
  .option("--json", "print JSON")
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addCommand(show)
  .addCommand(exportCommand)
  .addHelpText(
    "after",
    examples("incidents --limit 10 --config examples/config.yaml", "incidents --cell cell-0 --since 7d --json"),
  )
  .action(list);
