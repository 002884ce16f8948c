import type { Load } from "../../bus/messages/telemetry.ts";
import { LruCache } from "../../support/lru-cache.ts";

export interface DatedLoad {
  readonly loadBps: number;
  readonly atMs: number;
}

const MAX_SOURCES = 8;

/** One cell's load, from every source that reports it. */
export class Loads {
  readonly #staleMs: number;
  readonly #reports = new LruCache<string, Load & DatedLoad>(MAX_SOURCES);

  constructor(staleMs: number) {
    this.#staleMs = staleMs;
  }

  add(load: Load, nowMs: number): void {
    this.#reports.set(load.source ?? "", { ...load, atMs: nowMs - (load.ageMs ?? 0) });
  }

  /**
   * The highest of the reports that are still valid, which promises the least spare. A report with no stated validity
   * is the cell's own: once the cell has gone quiet, it still stands for want of any other.
   */
  current(nowMs: number): DatedLoad | undefined {
    let highest: DatedLoad | undefined;
    let lastWord: DatedLoad | undefined;
    for (const report of this.#reports.values()) {
      if (!report.validForMs) lastWord = report;
      const valid = nowMs - report.atMs <= (report.validForMs || this.#staleMs);
      if (valid && report.loadBps >= (highest?.loadBps ?? 0)) highest = report;
    }
    return highest ?? lastWord;
  }
}
