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
  /**
   * The detector itself received nothing for this long, because it was stalled or off the bus. That time does not count
   * as the cells' silence.
   */
  | { readonly kind: "outage"; readonly forMs: number };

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

interface CableState {
  /** As last announced; absent until there is something to say. */
  announced?: LinkState;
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
  /** The number of recent cuts, which decays from `flappedAtMs` on. */
  flaps: number;
  flappedAtMs: number;
  /** When each source's alarm lapses. */
  readonly alarms: Map<string, number>;
}

/** Decides whether each cable is up, suspect or cut. Silence alone is only suspicion. */
export class Detector {
  #options: DetectorOptions;
  readonly #cables = new Map<string, CableState>();

  constructor(cells: Iterable<string>, options: DetectorOptions, nowMs: number) {
    this.#options = options;
    this.reconfigure(cells, options, nowMs);
  }

  /** What is known of the cells that stay is kept. */
  reconfigure(cells: Iterable<string>, options: DetectorOptions, nowMs: number): void {
    const configured = new Set(cells);
    this.#options = options;
    for (const cell of this.#cables.keys()) if (!configured.has(cell)) this.#cables.delete(cell);
    for (const cell of configured) {
      if (this.#cables.has(cell)) continue;
      const cable = { upAtMs: nowMs, heardAtMs: nowMs, cut: false, flaps: 0, flappedAtMs: nowMs, alarms: new Map() };
      this.#cables.set(cell, cable);
    }
  }

  get states(): LinkState[] {
    return [...this.#cables.values()].flatMap(({ announced }) => announced ?? []);
  }

  /** Adds what confirmed the cut and how long ago, so that a leader that hears of it late can date the incident. */
  withEvidence(state: LinkState, nowMs: number): LinkState {
    const confirmed = state.link === "cut" ? this.#cables.get(state.cell)?.confirmed : undefined;
    return confirmed ? { ...state, detectedBy: confirmed.by, cutForMs: nowMs - confirmed.atMs } : state;
  }

  /** Returns the states that changed. */
  step(event: DetectorEvent, nowMs: number): LinkState[] {
    if (event.kind === "outage") {
      for (const cable of this.#cables.values()) this.#extendDeadlines(cable, event.forMs, nowMs);
      return [];
    }
    if (event.kind === "tick") return [...this.#cables].flatMap(([cell, cable]) => this.#judge(cell, cable, nowMs));
    const cable = this.#cables.get(event.cell);
    if (cable === undefined) return [];
    if (event.kind === "heartbeat") this.#heartbeat(cable, event.heartbeat, nowMs);
    else this.#alarm(cable, event.alarm, nowMs);
    return this.#judge(event.cell, cable, nowMs);
  }

  #extendDeadlines(cable: CableState, forMs: number, nowMs: number): void {
    cable.upAtMs = Math.min(nowMs, cable.upAtMs + forMs);
    cable.heardAtMs = Math.min(nowMs, cable.heardAtMs + forMs);
    for (const [source, lapsesAtMs] of cable.alarms) cable.alarms.set(source, lapsesAtMs + forMs);
  }

  #heartbeat(cable: CableState, heartbeat: Heartbeat, nowMs: number): void {
    const { newest } = cable;
    if (newest?.bootId === heartbeat.bootId && heartbeat.sequence < newest.sequence) return;
    if (!heartbeat.cableReceives) this.#confirm(cable, EVIDENCE[heartbeat.path], nowMs);
    // A cell whose first heartbeat names a running plan was cut before this detector started.
    else if (newest === undefined && heartbeat.runningPlan !== "") this.#confirm(cable, EVIDENCE.onAir, nowMs);
    cable.newest = heartbeat;
    cable.heardAtMs = nowMs;
    if (heartbeat.path !== "cable" || !heartbeat.cableReceives) return;
    cable.upAtMs = nowMs;
    if (cable.cut && cable.alarms.size === 0) cable.repairedAtMs ??= nowMs;
  }

  #alarm(cable: CableState, { source, raised }: Alarm, nowMs: number): void {
    cable.alarms.delete(source);
    if (!raised) return;
    if (cable.alarms.size < MAX_ALARM_SOURCES) cable.alarms.set(source, nowMs + this.#options.alarmMs);
    this.#confirm(cable, `an alarm from ${source.slice(0, 100)}`, nowMs);
  }

  #confirm(cable: CableState, by: string, nowMs: number): void {
    if (!cable.cut) cable.confirmed = { by, atMs: nowMs };
    if (!cable.cut || cable.repairedAtMs !== undefined) {
      const halfLifeMs = FLAP_HALF_LIFE * Math.max(1, this.#options.waitToRestoreMs);
      cable.flaps = 1 + cable.flaps * 0.5 ** ((nowMs - cable.flappedAtMs) / halfLifeMs);
      cable.flappedAtMs = nowMs;
    }
    cable.cut = true;
    cable.repairedAtMs = undefined;
  }

  #judge(cell: string, cable: CableState, nowMs: number): LinkState[] {
    for (const [source, lapsesAtMs] of cable.alarms) if (nowMs > lapsesAtMs) cable.alarms.delete(source);
    const link = this.#linkOf(cable, nowMs);
    const repaired = link === "cut" && cable.repairedAtMs !== undefined;
    if (link === undefined || (link === cable.announced?.link && repaired === Boolean(cable.announced.repaired)))
      return [];
    cable.announced = repaired ? { cell, link, repaired } : { cell, link };
    return [cable.announced];
  }

  #linkOf(cable: CableState, nowMs: number): Link | undefined {
    const { heartbeatMs, missLimit, unreachableMs, waitToRestoreMs, silenceIsCut } = this.#options;
    const everHeard = cable.newest !== undefined;
    // A cell that holds another config may beat more slowly than ours says.
    const silentMs = missLimit * Math.max(heartbeatMs, cable.newest?.periodMs ?? 0);
    const silent = nowMs - cable.upAtMs > silentMs;
    if (silenceIsCut && everHeard) {
      if (silent) this.#confirm(cable, EVIDENCE.silence, nowMs);
    } else if (nowMs - cable.heardAtMs > Math.max(unreachableMs, silentMs)) {
      cable.repairedAtMs = undefined;
      return "unreachable";
    }
    if (cable.repairedAtMs !== undefined && !silent) {
      const waitMs = waitToRestoreMs * Math.min(MAX_DAMPING, 2 ** (cable.flaps - 1));
      if (nowMs - cable.repairedAtMs >= waitMs) {
        cable.cut = false;
        cable.repairedAtMs = undefined;
      }
    }
    if (cable.cut) return "cut";
    if (!everHeard) return undefined;
    return silent ? "suspect" : "up";
  }
}
