import type { Context } from "../../bus/context.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import type { Incident } from "../../model/incident.ts";
import { LiveClusterView } from "../cluster-view.ts";
import { type ClusterView, cellView, incidentView, type SurfaceView } from "./view.ts";

const CLOSED_KEPT = 20;

/** The cluster's view. It adds to the live statuses what outlasts them: open incidents, and those that closed lately. */
export class Overview {
  readonly #context: Context;
  readonly #live: LiveClusterView;
  /** From each cell's latest status, however old. A silent coordinator has not closed its incidents. */
  readonly #lastHeard = new Map<string, { readonly wallMs: number; readonly open: Incident | undefined }>();
  #closed: readonly Incident[] = [];

  constructor(context: Context, live: LiveClusterView = new LiveClusterView(context)) {
    this.#context = context;
    this.#live = live;
    live.onStatus((status, cell) => this.#remember(status, cell));
  }

  /** Whether every cell and surface has been heard of. */
  get complete(): boolean {
    return this.#live.complete;
  }

  get view(): ClusterView {
    const { cluster, cells, surfaces } = this.#context.config;
    const ids = [...cells.keys()];
    const open = ids.flatMap((id) => this.#lastHeard.get(id)?.open ?? []);
    return {
      cluster,
      observing: ids.some((id) => this.#live.status(id)?.observing),
      cells: ids.map((id) => cellView(id, this.#live.status(id), this.#lastHeard.get(id)?.wallMs)),
      surfaces: [...surfaces.keys()].map((surface) => this.#surface(surface)),
      incidents: [...open.sort((a, b) => b.detectedAtMs - a.detectedAtMs), ...this.#closed].map(incidentView),
    };
  }

  #remember({ incident }: CellStatus, cell: string): void {
    const isClosed = incident?.stage === "restored";
    this.#lastHeard.set(cell, { wallMs: this.#context.clock.wallMs(), open: isClosed ? undefined : incident });
    if (incident === undefined) return;
    const others = this.#closed.filter(({ id }) => id !== incident.id);
    this.#closed = isClosed ? latestClosed([incident, ...others]) : others;
  }

  #surface(id: string): SurfaceView {
    const { reachable = null, reading } = this.#live.risState(id) ?? {};
    const held = reading?.holder ? reading : undefined;
    return {
      id,
      reachable,
      held_for: held?.holder ?? null,
      pattern: held ? [...held.pattern] : null,
    };
  }
}

/** By their own times, so that a repeated status does not move one up the list. */
function latestClosed(incidents: Incident[]): Incident[] {
  const closedAtMs = ({ restoredAtMs, detectedAtMs }: Incident): number => restoredAtMs ?? detectedAtMs;
  return incidents.sort((a, b) => closedAtMs(b) - closedAtMs(a) || a.id.localeCompare(b.id)).slice(0, CLOSED_KEPT);
}
