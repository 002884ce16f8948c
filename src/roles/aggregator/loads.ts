import type { Load } from "../../bus/messages/telemetry.ts";
import type { Direction } from "../../model/direction.ts";
import { LruCache } from "../../support/lru-cache.ts";

export interface DatedLoad {
  readonly loadBps: number;
  readonly atMs: number;
}

const MAX_SOURCES = 8;

/** One cell's load, from every source that reports it. */
export class Loads {
  readonly #reports = new LruCache<string, Load & { readonly atMs: number }>(MAX_SOURCES);

  add(load: Load, nowMs: number): void {
    this.#reports.set(load.source ?? "", { ...load, atMs: nowMs - (load.ageMs ?? 0) });
  }

  /**
   * The highest of the reports that are still valid, which promises the least spare. A report with no stated validity
   * is the cell's own. It is valid for `staleMs`, and after that it still stands for want of any other.
   */
  current(direction: Direction, nowMs: number, staleMs: number): DatedLoad | undefined {
    let highest: DatedLoad | undefined;
    let lastOwn: DatedLoad | undefined;
    for (const report of this.#reports.values()) {
      const { atMs, validForMs } = report;
      const loadBps = direction === "up" ? report.loadBps : report.downLoadBps;
      if (loadBps === undefined) continue;
      if (!validForMs) lastOwn = { loadBps, atMs };
      const valid = nowMs - atMs <= (validForMs || staleMs);
      if (valid && loadBps >= (highest?.loadBps ?? 0)) highest = { loadBps, atMs };
    }
    return highest ?? lastOwn;
  }
}
