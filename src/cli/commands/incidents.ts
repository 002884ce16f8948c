import { Command } from "commander";
import type { Context } from "../../bus/context.ts";
import { incidentView } from "../../gateway/dashboard/view.ts";
import { NAME } from "../../model/fields.ts";
import type { Incident } from "../../model/incident.ts";
import { storeOn } from "../../store/jetstream.ts";
import { readAllIncidents, readLease } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { delay } from "../../support/clock.ts";
import { InputError, UnavailableError } from "../../support/errors.ts";
import { incidentTable } from "../incident-report.ts";
import { visit } from "../on-bus.ts";
import { examples } from "../options.ts";
import { busOption, clusterOption, configOption, type SystemFlags } from "../system-options.ts";

/** Longer than JetStream takes to elect a leader. */
const PATIENCE_MS = 15_000;
const RETRY_MS = 250;

interface Reading {
  readonly incidents: readonly Incident[];
  readonly notes: readonly string[];
}

async function read(store: Store, cluster: string): Promise<Reading> {
  const notes: string[] = [];
  const incidents = await readAllIncidents(store, (key, { message }) => notes.push(`left out ${key}: ${message}.`));
  if (incidents.length + notes.length === 0 && (await readLease(store)).revision === 0) {
    notes.push(`cluster "${cluster}" has no incident log yet: no coordinator has led it on this bus.`);
  }
  return { incidents, notes };
}

async function readPatiently({ clock, config }: Context, store: Store | undefined): Promise<Reading> {
  if (store === undefined) {
    throw new UnavailableError("the bus has no JetStream, so no incident log is kept. Start nats-server with -js.");
  }
  for (const endMs = clock.now() + PATIENCE_MS; ; await delay(clock, RETRY_MS)) {
    try {
      return await read(store, config.cluster);
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      if (clock.now() > endMs) throw new UnavailableError(`${error.message} Check that most NATS servers are up.`);
    }
  }
}

export const command: Command = new Command("incidents")
  .description("list a cluster's open and closed incidents")
  .option("--cell <cell>", "only this cell's")
  .option("--json", "print JSON")
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText("after", examples("incidents --config examples/config.yaml", "incidents --cell cell-0 --json"))
  .action(async ({ cell, json, ...flags }: SystemFlags & { cell?: string; json?: boolean }) => {
    if (cell !== undefined && !NAME.test(cell)) {
      throw new InputError(`${JSON.stringify(cell)} is no cell's name. Give one such as cell-0.`);
    }
    const { incidents, notes } = await visit(flags, (context, bus) =>
      readPatiently(context, storeOn(bus, context.config.cluster)),
    );
    const shown = incidents.filter((incident) => cell === undefined || incident.cell === cell);
    for (const note of notes) console.error(`ris-backhaul: ${note}`);
    if (json) console.log(JSON.stringify({ incidents: shown.map(incidentView) }, null, 2));
    else console.log(shown.length > 0 ? incidentTable(shown) : `No incidents${cell ? ` of ${cell}` : ""}.`);
  });
