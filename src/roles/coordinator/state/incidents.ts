import type { Incident } from "../../../model/incident.ts";
import type { CellView } from "./cell-view.ts";
import { openIncident } from "./incident.ts";

export interface Moment {
  /** On this process's monotonic clock. */
  readonly nowMs: number;
  readonly wallMs: number;
}

interface Open {
  incident: Incident;
  /** The incident's own clock, less our monotonic one. Absent until something has related the two. */
  offsetMs: number | undefined;
}

/**
 * The open incidents, by cell. Each has a clock of its own, which starts at its opener's wall time and then only counts
 * elapsed time. So its durations stay true when a wall clock is set, or when a leader with another one takes over.
 */
export class Incidents {
  readonly #open = new Map<string, Open>();

  get all(): Incident[] {
    return [...this.#open.values()].map(({ incident }) => incident);
  }

  of(cell: string): Incident | undefined {
    return this.#open.get(cell)?.incident;
  }

  /** `sinceMs` is when the cut was confirmed, which may be long before any leader heard of it. */
  open(view: CellView, sinceMs: number, { nowMs, wallMs }: Moment): void {
    const incident = openIncident(view, wallMs - (nowMs - sinceMs));
    this.#open.set(view.cell.id, { incident, offsetMs: wallMs - nowMs });
  }

  update(incident: Incident): void {
    if (incident.stage === "restored") this.#open.delete(incident.cell);
    else this.#open.get(incident.cell)!.incident = incident;
  }

  /** Takes an incident from the leader's status. Its `updatedAtMs` is the moment of sending, and so sets the clock. */
  follow(cell: string, incident: Incident | undefined, nowMs: number): void {
    if (incident?.cell !== cell || incident.stage === "restored") this.#open.delete(cell);
    else this.#open.set(cell, { incident, offsetMs: incident.updatedAtMs && incident.updatedAtMs - nowMs });
  }

  /** Takes an incident from the store, unless the cell already has one. Says whether it goes on. */
  adopt(stored: Incident): boolean {
    if (!this.#open.has(stored.cell)) this.#open.set(stored.cell, { incident: stored, offsetMs: undefined });
    return this.of(stored.cell)!.id === stored.id;
  }

  /** The time on the clock of this cell's incident. */
  timeOf({ cell, cutAtMs }: CellView, moment: Moment): number {
    const open = this.#open.get(cell.id)!;
    open.offsetMs ??= estimatedTime(open.incident, cutAtMs, moment) - moment.nowMs;
    return moment.nowMs + open.offsetMs;
  }
}

/**
 * The time on the clock of an incident that nobody has handed over. A detector that has seen the whole cut knows how
 * long it has lasted. Without one there is only the wall clock, which is not allowed to turn time back.
 */
export function estimatedTime(incident: Incident, cutAtMs: number | undefined, { nowMs, wallMs }: Moment): number {
  const {
    detectedAtMs,
    grantedAtMs = 0,
    risHeldAtMs = 0,
    recoveredAtMs = 0,
    repairedAtMs = 0,
    updatedAtMs = 0,
  } = incident;
  const latestMs = Math.max(detectedAtMs, grantedAtMs, risHeldAtMs, recoveredAtMs, repairedAtMs, updatedAtMs);
  const byDetectorMs = cutAtMs === undefined ? 0 : detectedAtMs + nowMs - cutAtMs;
  return byDetectorMs >= latestMs ? byDetectorMs : Math.max(latestMs, wallMs);
}
