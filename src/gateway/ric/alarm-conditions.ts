// Which alarms the cluster's state calls for.
import type { RisState } from "../../bus/messages/recovery.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import { type Config, staleMs } from "../../config/config.ts";
import type { Incident } from "../../model/incident.ts";

export type AlarmKind = "cut" | "short" | "ris" | "unarmed";

/** A description while the trouble lasts, false while it is known to be absent, and undefined while nobody knows. */
export type Verdict = string | false | undefined;

/** Every recovery falls short until its RIS has switched. */
const SETTLE_MS = 1000;

interface Heard {
  readonly atMs: number;
  readonly description: string | false;
  /** When it was first heard, with no word against it since. */
  readonly sinceMs: number;
}

function isOpen(incident: Incident | undefined): incident is Incident {
  return incident?.stage === "recovering" || incident?.stage === "recovered" || incident?.stage === "unreachable";
}

function shortfall({ id, stage, limit, helpers, demandBps }: Incident): string | false {
  if (stage === "unreachable") return `incident ${id}: nobody hears the cell, so nothing is carried`;
  if (limit === "none") return false;
  const carriedBps = helpers.reduce((sum, { rateBps }) => sum + rateBps, 0);
  const amounts = `${Math.round(carriedBps / 1e6)} of ${Math.round(demandBps / 1e6)} Mbit/s`;
  return `incident ${id}: ${amounts} granted, ${limit ? `limited by ${limit}` : "for want of a plan"}`;
}

export class AlarmConditions {
  readonly #config: Config;
  readonly #holdMs: Readonly<Record<AlarmKind, number>>;
  readonly #heard = new Map<string, Heard>();

  constructor(config: Config, unarmedGraceMs: number) {
    this.#config = config;
    this.#holdMs = { cut: 0, short: SETTLE_MS, ris: config.timers.repeatMs, unarmed: unarmedGraceMs };
  }

  hearCell(cell: string, { incident, link, armed, inMaintenance, observing }: CellStatus, nowMs: number): void {
    const open = isOpen(incident);
    this.#note("cut", cell, open && !inMaintenance && `incident ${incident.id}: the link is ${link}`, nowMs);
    this.#note("short", cell, open && !observing && shortfall(incident), nowMs);
    this.#note(
      "unarmed",
      cell,
      !armed && !observing && !inMaintenance && "the cell has confirmed no direct plan",
      nowMs,
    );
  }

  /** One actuator that reaches the RIS is enough, so a complaint counts only once such word has stopped. */
  hearRis(ris: string, { reachable }: Pick<RisState, "reachable">, nowMs: number): void {
    const last = this.#fresh(`ris ${ris}`, nowMs);
    if (!reachable && last?.description === false) return;
    const { controller } = this.#config.surfaces.get(ris)!;
    this.#note("ris", ris, !reachable && `no actuator reaches the controller at ${controller}`, nowMs);
  }

  verdict(kind: AlarmKind, id: string, nowMs: number): Verdict {
    if (!(kind === "ris" ? this.#config.surfaces : this.#config.cells).has(id)) return false;
    const heard = this.#fresh(`${kind} ${id}`, nowMs);
    if (!heard?.description) return heard?.description;
    // While it settles, an alarm from before a restart is neither confirmed nor cleared.
    return heard.atMs - heard.sinceMs >= this.#holdMs[kind] ? heard.description : undefined;
  }

  #fresh(key: string, nowMs: number): Heard | undefined {
    const heard = this.#heard.get(key);
    return heard && nowMs - heard.atMs <= staleMs(this.#config.timers) ? heard : undefined;
  }

  #note(kind: AlarmKind, id: string, description: string | false, nowMs: number): void {
    const key = `${kind} ${id}`;
    const last = this.#fresh(key, nowMs);
    this.#heard.set(key, { atMs: nowMs, description, sinceMs: last?.description ? last.sinceMs : nowMs });
  }
}
