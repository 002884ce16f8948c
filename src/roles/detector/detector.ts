import type { Alarm, Heartbeat, Link, LinkState } from "../../bus/messages/telemetry.ts";

export interface DetectorOptions {
  readonly heartbeatMs: number;
  readonly missLimit: number;
  readonly unreachableMs: number;
  readonly waitToRestoreMs: number;
  /** How long a raised alarm stands without being repeated. */
  readonly alarmMs: number;
  /** For a testbed with no air link, where nothing could confirm a cut. */
  readonly silenceIsCut: boolean;
}

export type DetectorEvent =
  | { readonly kind: "heartbeat"; readonly cell: string; readonly heartbeat: Heartbeat }
  | { readonly kind: "alarm"; readonly cell: string; readonly alarm: Alarm }
  | { readonly kind: "tick" }
  /** The detector itself heard nothing for this long: it was stalled, or off the bus. */
  | { readonly kind: "deaf"; readonly forMs: number };

/** Each recent cut doubles the wait to restore, up to this factor. */
export const MAX_DAMPING = 16;
/** A cut counts half as much after this many wait-to-restore times. */
const FLAP_HALF_LIFE = 10;
const MAX_ALARM_SOURCES = 16;

const EVIDENCE = {
  air: "a neighbour that heard the cell over the air",
  cable: "the cell's own word that its cable does not receive",
  onAir: "finding the cell already on the air",
  silence: "silence",
};

interface Watch {
  /** As last announced; absent until there is something to say. */
  said?: LinkState;
  newest?: Heartbeat;
  /** The last heartbeat from a cable that receives. */
  upAtMs: number;
  /** The last sign of life, on either path. */
  heardAtMs: number;
  /** A cut has been confirmed, and not yet restored. */
  cut: boolean;
  /** What first confirmed the latest cut, in words, and when. */
  confirmed?: { readonly by: string; readonly atMs: number };
  repairedAtMs?: number;
  flaps: number;
  flappedAtMs: number;
  /** When each source's alarm lapses. */
  readonly alarms: Map<string, number>;
}

/** Decides whether each cable is up, suspect or cut. Silence alone is only suspicion. */
export class Detector {
  #options: DetectorOptions;
  readonly #watches = new Map<string, Watch>();

  constructor(cells: Iterable<string>, options: DetectorOptions, nowMs: number) {
    this.#options = options;
    this.reconfigure(cells, options, nowMs);
  }

  /** What is known of the cells that stay is kept. */
  reconfigure(cells: Iterable<string>, options: DetectorOptions, nowMs: number): void {
    const watched = new Set(cells);
    this.#options = options;
    for (const cell of this.#watches.keys()) if (!watched.has(cell)) this.#watches.delete(cell);
    for (const cell of watched) {
      if (this.#watches.has(cell)) continue;
      const watch = { upAtMs: nowMs, heardAtMs: nowMs, cut: false, flaps: 0, flappedAtMs: nowMs, alarms: new Map() };
      this.#watches.set(cell, watch);
    }
  }

  get states(): LinkState[] {
    return [...this.#watches.values()].flatMap(({ said }) => said ?? []);
  }

  /** The state with what confirmed its cut and how long ago, which lets a leader that comes late date the incident. */
  dated(state: LinkState, nowMs: number): LinkState {
    const confirmed = state.link === "cut" ? this.#watches.get(state.cell)?.confirmed : undefined;
    return confirmed ? { ...state, detectedBy: confirmed.by, cutForMs: nowMs - confirmed.atMs } : state;
  }

  /** Returns the states that changed. */
  step(event: DetectorEvent, nowMs: number): LinkState[] {
    if (event.kind === "deaf") {
      for (const watch of this.#watches.values()) this.#excuse(watch, event.forMs, nowMs);
      return [];
    }
    if (event.kind === "tick") return [...this.#watches].flatMap(([cell, watch]) => this.#judge(cell, watch, nowMs));
    const watch = this.#watches.get(event.cell);
    if (watch === undefined) return [];
    if (event.kind === "heartbeat") this.#heartbeat(watch, event.heartbeat, nowMs);
    else this.#alarm(watch, event.alarm, nowMs);
    return this.#judge(event.cell, watch, nowMs);
  }

  #excuse(watch: Watch, forMs: number, nowMs: number): void {
    watch.upAtMs = Math.min(nowMs, watch.upAtMs + forMs);
    watch.heardAtMs = Math.min(nowMs, watch.heardAtMs + forMs);
    for (const [source, lapsesAtMs] of watch.alarms) watch.alarms.set(source, lapsesAtMs + forMs);
  }

  #heartbeat(watch: Watch, heartbeat: Heartbeat, nowMs: number): void {
    const { newest } = watch;
    if (newest?.bootId === heartbeat.bootId && heartbeat.sequence < newest.sequence) return;
    if (!heartbeat.cableReceives) this.#confirm(watch, EVIDENCE[heartbeat.path], nowMs);
    // A cell first met on the air is in an incident that began before this detector did.
    else if (newest === undefined && heartbeat.runningPlan !== "") this.#confirm(watch, EVIDENCE.onAir, nowMs);
    watch.newest = heartbeat;
    watch.heardAtMs = nowMs;
    if (heartbeat.path !== "cable" || !heartbeat.cableReceives) return;
    watch.upAtMs = nowMs;
    if (watch.cut && watch.alarms.size === 0) watch.repairedAtMs ??= nowMs;
  }

  #alarm(watch: Watch, { source, raised }: Alarm, nowMs: number): void {
    watch.alarms.delete(source);
    if (!raised) return;
    if (watch.alarms.size < MAX_ALARM_SOURCES) watch.alarms.set(source, nowMs + this.#options.alarmMs);
    this.#confirm(watch, `an alarm from ${source.slice(0, 100)}`, nowMs);
  }

  #confirm(watch: Watch, by: string, nowMs: number): void {
    if (!watch.cut) watch.confirmed = { by, atMs: nowMs };
    if (!watch.cut || watch.repairedAtMs !== undefined) {
      const halfLifeMs = FLAP_HALF_LIFE * Math.max(1, this.#options.waitToRestoreMs);
      watch.flaps = 1 + watch.flaps * 0.5 ** ((nowMs - watch.flappedAtMs) / halfLifeMs);
      watch.flappedAtMs = nowMs;
    }
    watch.cut = true;
    watch.repairedAtMs = undefined;
  }

  #judge(cell: string, watch: Watch, nowMs: number): LinkState[] {
    for (const [source, lapsesAtMs] of watch.alarms) if (nowMs > lapsesAtMs) watch.alarms.delete(source);
    const link = this.#linkOf(watch, nowMs);
    const repaired = link === "cut" && watch.repairedAtMs !== undefined;
    if (link === undefined || (link === watch.said?.link && repaired === Boolean(watch.said.repaired))) return [];
    watch.said = repaired ? { cell, link, repaired } : { cell, link };
    return [watch.said];
  }

  #linkOf(watch: Watch, nowMs: number): Link | undefined {
    const { heartbeatMs, missLimit, unreachableMs, waitToRestoreMs, silenceIsCut } = this.#options;
    const met = watch.newest !== undefined;
    const silent = nowMs - watch.upAtMs > heartbeatMs * missLimit;
    if (silenceIsCut && met) {
      if (silent) this.#confirm(watch, EVIDENCE.silence, nowMs);
    } else if (nowMs - watch.heardAtMs > unreachableMs) {
      watch.repairedAtMs = undefined;
      return "unreachable";
    }
    if (watch.repairedAtMs !== undefined && !silent) {
      const waitMs = waitToRestoreMs * Math.min(MAX_DAMPING, 2 ** (watch.flaps - 1));
      if (nowMs - watch.repairedAtMs >= waitMs) {
        watch.cut = false;
        watch.repairedAtMs = undefined;
      }
    }
    if (watch.cut) return "cut";
    return met ? (silent ? "suspect" : "up") : undefined;
  }
}
