// Which alarms the cluster's state calls for.
import type { RisState } from "../../bus/messages/recovery.ts";
import { type CellStatus, shareOnAir } from "../../bus/messages/status.ts";
import { type Config, staleMs } from "../../config/config.ts";
import { type BothWays, DIRECTIONS } from "../../model/direction.ts";
import { deliveredShare, demandOf, type Incident } from "../../model/incident.ts";
import { offeredBps } from "../../model/plan.ts";

export type AlarmKind = "cut" | "short" | "ris" | "unarmed";

/** A description while the condition lasts, false while it is known to be absent, and undefined while nobody knows. */
export type Verdict = string | false | undefined;

/** A shortfall raises an alarm only after this long, because every recovery falls short until its RIS has switched. */
const SETTLE_MS = 1000;
/** Measured rates waver, so a delivered share counts as short only below this. */
const DELIVERED_IN_FULL = 0.97;

interface Observation {
  readonly atMs: number;
  readonly description: string | false;
  /** When the condition began. */
  readonly sinceMs: number;
}

function isOpen(incident: Incident | undefined): incident is Incident {
  return incident?.stage === "recovering" || incident?.stage === "recovered" || incident?.stage === "unreachable";
}

/** "300 of 800 Mbit/s granted and 290 delivered", for each direction if the cell has demand both ways. */
function amountsOf(incident: Incident): string {
  const mbps = (bps: number): number => Math.round(bps / 1e6);
  const demand = demandOf(incident);
  const granted = offeredBps(incident.helpers);
  const { deliveredBps, deliveredDownBps = 0 } = incident;
  const delivered: BothWays | undefined =
    deliveredBps === undefined ? undefined : { up: deliveredBps, down: deliveredDownBps };
  const directions = demand.down > 0 ? DIRECTIONS : (["up"] as const);
  const amounts = directions.map((direction) => {
    const label = demand.down > 0 ? `${direction} ` : "";
    const measured = delivered ? ` and ${mbps(delivered[direction])} delivered` : "";
    return `${label}${mbps(granted[direction])} of ${mbps(demand[direction])} Mbit/s granted${measured}`;
  });
  return amounts.join(", ");
}

function shortfall(incident: Incident): string | false {
  const { id, stage, limit } = incident;
  if (stage === "unreachable") return `incident ${id}: nobody hears the cell, so nothing is carried`;
  const delivered = deliveredShare(incident);
  if (limit === "none" && (delivered ?? 1) >= DELIVERED_IN_FULL) return false;
  const cause = limit === "none" ? "less than was granted" : limit ? `limited by ${limit}` : "for want of a plan";
  return `incident ${id}: ${amountsOf(incident)}, ${cause}${delivered === undefined ? "; delivery is unverified" : ""}`;
}

/** A drain opens no incident, but its users lose traffic just as a cut cell's do. */
function drainShortfall(status: CellStatus): string | false {
  if (status.drain === undefined || status.air === undefined) return false;
  const share = shareOnAir(status);
  return (
    share < DELIVERED_IN_FULL && `the cell is drained, and the air carries ${Math.round(100 * share)}% of its demand`
  );
}

export class AlarmConditions {
  readonly #context: { readonly config: Config };
  readonly #unarmedGraceMs: number;
  readonly #observations = new Map<string, Observation>();

  constructor(context: { readonly config: Config }, unarmedGraceMs: number) {
    this.#context = context;
    this.#unarmedGraceMs = unarmedGraceMs;
  }

  observeCell(cell: string, status: CellStatus, nowMs: number): void {
    const { incident, link, armed, inMaintenance, observing, drain } = status;
    const open = isOpen(incident);
    // Somebody is at work on the cable, so its loss is expected.
    const planned = inMaintenance || drain !== undefined;
    this.#note("cut", cell, open && !planned && `incident ${incident.id}: the link is ${link}`, nowMs);
    this.#note("short", cell, !observing && (open ? shortfall(incident) : drainShortfall(status)), nowMs);
    this.#note("unarmed", cell, !armed && !observing && !planned && "the cell has confirmed no direct plan", nowMs);
  }

  /** One actuator that reaches the RIS is enough, so another's failure counts only once no success is reported. */
  observeRis(ris: string, { reachable }: Pick<RisState, "reachable">, nowMs: number): void {
    const last = this.#fresh(`ris ${ris}`, nowMs);
    if (!reachable && last?.description === false) return;
    const { controller } = this.#context.config.surfaces.get(ris)!;
    this.#note("ris", ris, !reachable && `no actuator reaches the controller at ${controller}`, nowMs);
  }

  verdict(kind: AlarmKind, id: string, nowMs: number): Verdict {
    const { cells, surfaces, timers } = this.#context.config;
    if (!(kind === "ris" ? surfaces : cells).has(id)) return false;
    const last = this.#fresh(`${kind} ${id}`, nowMs);
    if (!last?.description) return last?.description;
    const holdMs = { cut: 0, short: SETTLE_MS, ris: timers.repeatMs, unarmed: this.#unarmedGraceMs }[kind];
    // Until the condition has lasted that long the verdict is unknown, so an alarm from before a restart is neither
    // confirmed nor cleared.
    return last.atMs - last.sinceMs >= holdMs ? last.description : undefined;
  }

  #fresh(key: string, nowMs: number): Observation | undefined {
    const last = this.#observations.get(key);
    return last && nowMs - last.atMs <= staleMs(this.#context.config.timers) ? last : undefined;
  }

  #note(kind: AlarmKind, id: string, description: string | false, nowMs: number): void {
    const key = `${kind} ${id}`;
    const last = this.#fresh(key, nowMs);
    this.#observations.set(key, { atMs: nowMs, description, sinceMs: last?.description ? last.sinceMs : nowMs });
  }
}
