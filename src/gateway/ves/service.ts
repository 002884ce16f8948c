import { Counter } from "prom-client";
import { z } from "zod";
import { InputError } from "../../support/errors.ts";
import { someOf } from "../../support/text.ts";
import type { Gateway } from "../gateway.ts";
import { jsonBody } from "../http/guard.ts";
import { Counters } from "./counters.ts";
import { isLinkAlarm, type VesEvent, vesEvent } from "./events.ts";
import { LinkAlarms } from "./link-alarms.ts";

const single = z.object({ event: vesEvent });
const batch = z.object({ eventList: z.array(vesEvent).max(1000) });

/** A VES 7 listener: link alarms become cuts and repairs, and interface counters become load. */
export function startVes(gateway: Gateway): void {
  const { config, routes, metrics } = gateway;
  const [alarms, counters] = [new LinkAlarms(gateway), new Counters(gateway)];
  const sources = new Map<string, { readonly cell: string; readonly interface?: string }>([
    ...[...config.cells.keys()].map((cell) => [cell, { cell }] as const),
    ...config.ves.sources.map((source) => [source.name, source] as const),
  ]);
  const events = new Counter({
    name: "backhaul_ves_events_total",
    help: "VES events, by what became of them.",
    labelNames: ["outcome"],
    registers: [metrics],
  });

  /** Says whether the event bore on a cable. */
  function apply(event: VesEvent): boolean {
    if (event.kind === "other") return false;
    const source = sources.get(event.source);
    const aboutLink = event.kind === "counters" || isLinkAlarm(event.causes, config.ves);
    if (source === undefined) {
      if (!aboutLink) return false;
      throw new InputError(
        `the source ${JSON.stringify(event.source)} is unknown. The known ones are ${someOf(sources.keys())}`,
      );
    }
    const { cell, interface: cable } = source;
    if (event.kind === "counters") {
      const octets = cable === undefined ? Math.max(...event.octets.values()) : event.octets.get(cable);
      if (octets !== undefined) counters.count(cell, octets, event.intervalMs);
      return octets !== undefined;
    }
    const alarm = { cell, id: event.id, interface: event.interface ?? "" };
    const onCable = aboutLink && (cable === undefined || !event.interface || event.interface === cable);
    // A clear is matched by its id, since it need not repeat the cause.
    if (!event.raised) alarms.clear(alarm);
    else if (onCable) alarms.raise(alarm);
    return onCable;
  }

  /** In a batch, one event that cannot be used does not cost the others. */
  function take(all: readonly VesEvent[]): { used: number; ignored: number; refused: string[] } {
    const tally = { used: 0, ignored: 0, refused: [] as string[] };
    for (const event of all) {
      try {
        tally[apply(event) ? "used" : "ignored"]++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tally.refused.push(error.message);
      }
    }
    for (const [outcome, count] of Object.entries({ ...tally, refused: tally.refused.length }))
      events.inc({ outcome }, count);
    if (all.length > 0 && tally.refused.length === all.length) throw new InputError(tally.refused[0]);
    return tally;
  }

  routes.post("/eventListener/v7", async (c) => c.json(take([(await jsonBody(c, single)).event]), 202));
  routes.post("/eventListener/v7/eventBatch", async (c) => c.json(take((await jsonBody(c, batch)).eventList), 202));
}
