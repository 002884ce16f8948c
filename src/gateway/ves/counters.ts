import { type BothWays, bothWays, type Direction } from "../../model/direction.ts";
import type { Incident } from "../../model/incident.ts";
import { type Offer, offeredBps, sum } from "../../model/plan.ts";
import { InputError } from "../../support/errors.ts";
import type { Gateway } from "../gateway.ts";
import { LoadReports } from "../load-reports.ts";
import type { InterfaceCounters } from "./events.ts";
import type { Source } from "./sources.ts";

/** A load is used until this many reports have failed to come. */
const VALID_INTERVALS = 3;
const MIN_VALID_MS = 5000;
const MAX_INTERVAL_MS = 86_400_000;

/** A time in which a cell's traffic goes through helpers: an incident or a drain. */
interface Detour {
  readonly fromMs: number;
  readonly untilMs?: number;
  readonly helpers: readonly Offer[];
}

function detourOf({ detectedAtMs, restoredAtMs, stage, helpers }: Incident): Detour {
  return { fromMs: detectedAtMs, untilMs: restoredAtMs, helpers: stage === "unreachable" ? [] : helpers };
}

function busierOctets({ received = 0, transmitted = 0 }: InterfaceCounters): number {
  return Math.max(received, transmitted);
}

/** The named interface, or else the busiest. */
function cableAmong(interfaces: readonly InterfaceCounters[], source: Source): InterfaceCounters | undefined {
  if (source.interface !== undefined) return interfaces.find(({ name }) => name === source.interface);
  return interfaces.toSorted((a, b) => busierOctets(b) - busierOctets(a))[0];
}

/** Turns a cable's octet counts into its cell's own load, which during an incident or a drain is not the same thing. */
export class Counters {
  readonly #gateway: Gateway;
  readonly #loads: LoadReports;
  /** Each cell's latest detour. One that has ended is kept, since it may lie within the next measurement's interval. */
  readonly #detours = new Map<string, Detour>();

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
    this.#loads = new LoadReports(gateway, "ves");
    gateway.cluster.onStatus(({ incident, drain, air }, cell) => {
      const last = this.#detours.get(cell);
      if (drain) this.#detours.set(cell, { fromMs: drain.sinceMs, helpers: air?.granted ?? [] });
      else if (incident) this.#detours.set(cell, detourOf(incident));
      else if (last && last.untilMs === undefined)
        this.#detours.set(cell, { ...last, untilMs: gateway.clock.wallMs() });
    });
  }

  /** Says whether the source's cable is among the interfaces. */
  count(source: Source, interfaces: readonly InterfaceCounters[], intervalMs: number): boolean {
    const cable = cableAmong(interfaces, source);
    if (cable === undefined) return false;
    if (!(intervalMs > 0 && intervalMs <= MAX_INTERVAL_MS)) {
      throw new InputError("measurementInterval must be above 0, and at most a day");
    }
    const { cell, end } = source;
    // A cut or drained cable counts nothing, whatever the cell's demand.
    const own = this.#detours.get(cell);
    if (own && (own.untilMs === undefined || this.#shareOfInterval(own, intervalMs) > 0)) {
      this.#loads.prolong(cell);
      return true;
    }
    const { received, transmitted } = cable;
    const octets = end === "cell" ? { up: transmitted, down: received } : { up: received, down: transmitted };
    const lentBps = this.#lentBps(cell, intervalMs);
    const ownBps = (direction: Direction): number | undefined => {
      const counted = octets[direction];
      return counted === undefined ? undefined : Math.max(0, (8000 * counted) / intervalMs - lentBps[direction]);
    };
    const validForMs = Math.max(MIN_VALID_MS, VALID_INTERVALS * intervalMs);
    this.#loads.report(cell, { upBps: ownBps("up"), downBps: ownBps("down") }, validForMs);
    return true;
  }

  /** What the cell was granted to carry for others, as a mean over the interval that ends now. */
  #lentBps(cell: string, intervalMs: number): BothWays {
    const loans = [...this.#detours.values()].map((detour) => ({
      share: this.#shareOfInterval(detour, intervalMs),
      rateBps: offeredBps(detour.helpers.filter(({ helper }) => helper === cell)),
    }));
    return bothWays((direction) => sum(loans.map(({ share, rateBps }) => share * rateBps[direction])));
  }

  #shareOfInterval({ fromMs, untilMs }: Detour, intervalMs: number): number {
    const nowMs = this.#gateway.clock.wallMs();
    return Math.max(0, (untilMs ?? nowMs) - Math.max(fromMs, nowMs - intervalMs)) / intervalMs;
  }
}
