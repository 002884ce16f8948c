import type { Context } from "../../bus/context.ts";
import type { RisState } from "../../bus/messages/recovery.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import { topics } from "../../bus/topics.ts";
import { staleMs } from "../../config/config.ts";
import type { Incident } from "../../model/incident.ts";
import { survivability } from "../../radio/problem.ts";
import { type CellView, type ClusterView, grantedShare, incidentView, type SurfaceView } from "./view.ts";

const CLOSED_KEPT = 20;

type Heard<T> = Map<string, { readonly message: T; readonly atMs: number }>;

/** The cluster as the bus tells of it. It only listens, and it forgets what is no longer repeated. */
export class Overview {
  readonly #context: Context;
  readonly #statuses: Heard<CellStatus> = new Map();
  readonly #risStates: Heard<RisState> = new Map();
  #closed: readonly Incident[] = [];

  constructor(context: Context) {
    const { bus, clock } = context;
    this.#context = context;
    bus.subscribe(topics.status, "*", (message, cell) => {
      this.#statuses.set(cell, { message, atMs: clock.now() });
      const { incident } = message;
      if (incident?.stage !== "restored") return;
      this.#closed = [incident, ...this.#closed.filter(({ id }) => id !== incident.id)].slice(0, CLOSED_KEPT);
    });
    bus.subscribe(topics.risState, "*", (message, ris) => {
      // One actuator that reaches the RIS is enough.
      const last = this.#fresh(this.#risStates, ris);
      if (!message.reachable && last?.reachable && last.actuator !== message.actuator) return;
      this.#risStates.set(ris, { message, atMs: clock.now() });
    });
  }

  /** Whether every cell and surface has been heard of. */
  get complete(): boolean {
    const { cells, surfaces } = this.#context.config;
    return this.#statuses.size === cells.size && this.#risStates.size === surfaces.size;
  }

  get view(): ClusterView {
    const { cluster, cells, surfaces } = this.#context.config;
    const statuses = [...cells.keys()].flatMap((cell) => this.#fresh(this.#statuses, cell) ?? []);
    const open = statuses.flatMap(({ incident }) => (incident && incident.stage !== "restored" ? incident : []));
    return {
      cluster,
      observing: statuses.some(({ observing }) => observing),
      cells: [...cells.keys()].map((cell) => this.#cell(cell)),
      surfaces: [...surfaces.keys()].map((surface) => this.#surface(surface)),
      incidents: [...open.sort((a, b) => b.detectedAtMs - a.detectedAtMs), ...this.#closed].map(incidentView),
    };
  }

  #fresh<T>(heard: Heard<T>, id: string): T | undefined {
    const { clock, config } = this.#context;
    const last = heard.get(id);
    return last && clock.now() - last.atMs <= staleMs(config.timers) ? last.message : undefined;
  }

  #cell(id: string): CellView {
    const status = this.#fresh(this.#statuses, id);
    const { link, incident, directBps, risBps, demandBps = 0 } = status ?? {};
    const shareOf = (bps: number | undefined): number | null =>
      bps === undefined ? null : survivability(bps, demandBps);
    const standby = shareOf(risBps === undefined ? directBps : Math.max(risBps, directBps ?? 0));
    const granted = link === "unreachable" ? 0 : link === "cut" && incident ? grantedShare(incident) : undefined;
    return {
      id,
      link: link ?? "unknown",
      armed: status?.armed ?? false,
      in_maintenance: status?.inMaintenance ?? false,
      demand_bps: status?.demandBps ?? null,
      survivability: granted ?? standby,
      survivability_no_ris: granted === undefined ? shareOf(directBps) : null,
      limit: (granted === undefined ? status?.limit : link === "cut" ? incident?.limit : undefined) ?? null,
      load_age_ms: status?.loadAgeMs ?? null,
      csi_age_ms: status?.csiAgeMs ?? null,
    };
  }

  #surface(id: string): SurfaceView {
    const { reachable = null, reading } = this.#fresh(this.#risStates, id) ?? {};
    const held = reading?.holder ? reading : undefined;
    return {
      id,
      reachable,
      held_for: held?.holder ?? null,
      pattern: held ? [...held.pattern] : null,
    };
  }
}
