import type { HttpBindings } from "@hono/node-server";
import type { Context as Request } from "hono";
import { Counter } from "prom-client";
import { z } from "zod";
import { seldom } from "../../bus/udp-socket.ts";
import { InputError } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { quoted } from "../../support/text.ts";
import type { Gateway } from "../gateway.ts";
import { credentialsOf, textBody } from "../http/guard.ts";
import { parseJson } from "../json.ts";
import { Counters } from "./counters.ts";
import { type AlarmEvent, isLinkAlarm, type VesEvent, vesEvent } from "./events.ts";
import { type LinkAlarm, LinkAlarms } from "./link-alarms.ts";
import { isPythonLiteral, pythonLiteralToJson } from "./python-literal.ts";
import { type Sender, type Source, Sources } from "./sources.ts";

const MAX_BATCH = 1000;

/** An event that has not been checked yet, and its place in the request's body. */
interface Posted {
  readonly path: readonly PropertyKey[];
  readonly value: unknown;
}

const single = z.looseObject({}).transform(({ event }): Posted[] => [{ path: ["event"], value: event }]);
const batch = z
  .object({ eventList: z.array(z.unknown()).max(MAX_BATCH) })
  .transform(({ eventList }): Posted[] => eventList.map((value, index) => ({ path: ["eventList", index], value })));

function eventOf({ path, value }: Posted): VesEvent {
  try {
    return check(vesEvent, value);
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    throw new InputError(new KeyError([...path, ...error.path], error.complaint).message);
  }
}

interface Tally {
  used: number;
  ignored: number;
  readonly refused: string[];
}

function senderOf({ req, env }: Request): Sender {
  const { incoming }: Partial<HttpBindings> = env ?? {};
  // A listener on :: sees an IPv4 peer as ::ffff:192.0.2.1.
  const address = incoming?.socket.remoteAddress?.replace(/^::ffff:(?=\d+\.)/, "");
  return { user: credentialsOf(req).user, address };
}

/** Link alarms become cuts and repairs, and interface counters become load. */
class Listener {
  readonly #gateway: Gateway;
  readonly #alarms: LinkAlarms;
  readonly #counters: Counters;
  readonly #events: Counter<"outcome">;
  readonly #noteIgnored: (message: string) => void;
  #sources: Sources;

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
    this.#alarms = new LinkAlarms(gateway);
    this.#counters = new Counters(gateway);
    this.#noteIgnored = seldom(gateway.clock, (message) => gateway.log.info(message));
    this.#sources = new Sources(gateway.config);
    gateway.onConfigChange((config) => {
      this.#sources = new Sources(config);
    });
    this.#events = new Counter({
      name: "backhaul_ves_events_total",
      help: "VES events, by what became of them.",
      labelNames: ["outcome"],
      registers: [gateway.metrics],
    });
  }

  /** In a batch, one event that cannot be used does not cost the others. */
  take(events: readonly Posted[], sender: Sender): Tally {
    const tally: Tally = { used: 0, ignored: 0, refused: [] };
    for (const event of events) {
      try {
        tally[this.#apply(eventOf(event), sender) ? "used" : "ignored"]++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        tally.refused.push(error.message);
      }
    }
    const counts = { ...tally, refused: tally.refused.length };
    for (const [outcome, count] of Object.entries(counts)) this.#events.inc({ outcome }, count);
    if (events.length > 0 && counts.refused === events.length) throw new InputError(tally.refused[0]);
    return tally;
  }

  /** Says whether the event bore on a cable. */
  #apply(event: VesEvent, sender: Sender): boolean {
    if (event.kind === "other") return false;
    const sources = this.#sources.matching(event.source, sender);
    const aboutLink = event.kind === "counters" || isLinkAlarm(event.causes, this.#gateway.config.ves);
    if (sources.length === 0 && aboutLink) throw this.#sources.unknown(event.source, sender);
    if (event.kind === "counters") {
      const counted = sources.filter((source) => this.#counters.count(source, event.interfaces, event.intervalMs));
      return counted.length > 0;
    }
    if (!aboutLink && event.raised) {
      const cause = quoted(event.causes.find(Boolean) ?? event.id);
      this.#noteIgnored(`ignored the alarm ${cause} of ${quoted(event.source)}, which is not in ves.link_alarms`);
    }
    return this.#alarm(event, sources, aboutLink);
  }

  #alarm(event: AlarmEvent, sources: readonly Source[], aboutLink: boolean): boolean {
    const alarmAt = ({ cell }: Source): LinkAlarm => ({ cell, id: event.id, interface: event.interface ?? "" });
    const onCable = sources.filter(
      ({ interface: cable }) => aboutLink && (cable === undefined || !event.interface || event.interface === cable),
    );
    if (!event.raised) {
      // A clear is matched by its id, since it need not repeat the cause.
      const ended = sources.filter((source) => this.#alarms.clear(alarmAt(source)));
      return ended.length > 0 || onCable.length > 0;
    }
    if (new Set(onCable.map(({ cell }) => cell)).size > 1) {
      throw new InputError(
        `the alarm of ${quoted(event.source)} fits several cells. Tell them apart in ves.sources by user, address or interface`,
      );
    }
    if (onCable[0]) this.#alarms.raise(alarmAt(onCable[0]));
    return onCable.length > 0;
  }
}

/** A VES 7 listener. */
export function startVes(gateway: Gateway): void {
  const listener = new Listener(gateway);
  const schemas = { "/eventListener/v7": single, "/eventListener/v7/eventBatch": batch };
  for (const [path, schema] of Object.entries(schemas)) {
    gateway.routes.post(path, async (c) => {
      const text = await textBody(c);
      const body = parseJson(isPythonLiteral(text) ? pythonLiteralToJson(text) : text, "the body");
      return c.json(listener.take(check<Posted[]>(schema, body), senderOf(c)), 202);
    });
  }
}
