// What the three `incidents` commands share.
import { Argument, InvalidArgumentError } from "commander";
import type { Incident } from "../../model/incident.ts";
import { findIncident } from "../../store/incident-queries.ts";
import { storeOn } from "../../store/jetstream.ts";
import type { Store } from "../../store/store.ts";
import { delay } from "../../support/clock.ts";
import { InputError, UnavailableError } from "../../support/errors.ts";
import { visit } from "../on-bus.ts";
import type { SystemFlags } from "../system-options.ts";

/** Longer than JetStream takes to elect a leader. */
const PATIENCE_MS = 15_000;
const RETRY_MS = 250;

/** Runs `read` on the cluster's store, and again for a while if the store is away. */
export function readLog<T>(flags: SystemFlags, read: (store: Store, cluster: string) => Promise<T>): Promise<T> {
  return visit(flags, async ({ clock, config }, bus) => {
    const store = storeOn(bus, config.cluster);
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
  });
}

export function idArgument(): Argument {
  return new Argument("<id>", 'the incident, as "ris-backhaul incidents" lists it').argParser((text) => {
    if (/^[\w-]{1,128}$/.test(text)) return text;
    throw new InvalidArgumentError("Give an id such as 20300131T220000123Z-cell-0.");
  });
}

export async function incidentNamed(store: Store, cluster: string, id: string): Promise<Incident> {
  const incident = await findIncident(store, id, (_, { message }) => {
    throw new InputError(`cannot read the incident ${id}: ${message}.`);
  });
  if (incident !== undefined) return incident;
  throw new InputError(`cluster "${cluster}" has no incident ${id}. "ris-backhaul incidents" lists them.`);
}
