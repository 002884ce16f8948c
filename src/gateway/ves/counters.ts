import type { Incident } from "../../model/incident.ts";
import { sum, totalBps } from "../../model/plan.ts";
import { InputError } from "../../support/errors.ts";
import type { Gateway } from "../gateway.ts";
import { LoadReports } from "../load-reports.ts";

/** A load is used until this many reports have failed to come. */
const VALID_INTERVALS = 3;
const MIN_VALID_MS = 5000;
const MAX_INTERVAL_MS = 86_400_000;

/** Turns a cable's octet counts into its cell's own load, which during an incident is not the same thing. */
export class Counters {
  readonly #gateway: Gateway;
  readonly #loads: LoadReports;
  readonly #incidents = new Map<string, Incident>();

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
    this.#loads = new LoadReports(gateway, "ves");
    gateway.cluster.onStatus(({ incident }, cell) => {
      const last = this.#incidents.get(cell);
      if (incident) this.#incidents.set(cell, incident);
      else if (last && last.stage !== "restored") this.#incidents.delete(cell);
    });
  }

  count(cell: string, octets: number, intervalMs: number): void {
    if (!(intervalMs > 0 && intervalMs <= MAX_INTERVAL_MS))
      throw new InputError("measurementInterval must be above 0, and at most a day");
    const nowMs = this.#gateway.clock.wallMs();
    const overlap = ({ detectedAtMs, restoredAtMs = nowMs }: Incident): number =>
      Math.max(0, restoredAtMs - Math.max(detectedAtMs, nowMs - intervalMs)) / intervalMs;

    // A cut cable counts nothing, whatever the cell's demand.
    const own = this.#incidents.get(cell);
    if (own && (own.stage !== "restored" || overlap(own) > 0)) {
      this.#loads.prolong(cell);
      return;
    }
    const lentBps = [...this.#incidents.values()].map((incident) =>
      incident.stage === "unreachable"
        ? 0
        : overlap(incident) * totalBps(incident.helpers.filter(({ helper }) => helper === cell)),
    );
    const loadBps = Math.max(0, (8000 * octets) / intervalMs - sum(lentBps));
    this.#loads.report(cell, { upBps: loadBps }, Math.max(MIN_VALID_MS, VALID_INTERVALS * intervalMs));
  }
}
