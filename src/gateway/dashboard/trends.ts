// Delivered and granted traffic over time. Statuses tell only of the present, so the gateway keeps the past itself.

import { LRUCache } from "lru-cache";
import type { Context } from "../../bus/context.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import { staleMs } from "../../config/config.ts";
import { DIRECTIONS } from "../../model/direction.ts";
import type { LiveClusterView } from "../cluster-view.ts";
import { drainTrendId, type Sample, type Trend } from "./update.ts";
import { type ClusterView, cellView, incidentView, type Traffic } from "./view.ts";
import { ratesOf, trafficNow } from "./words.ts";

export const MAX_SAMPLES = 100;
/** The trends of incidents and drains that have ended. More are kept than the view lists. */
const ENDED_KEPT = 64;

interface Recording {
  readonly id: string;
  samples: readonly Sample[];
  heardAtMs: number;
}

/** How far apart two samples are drawn, in bit/s. Whether something was known matters more than any rate. */
function distance(a: Sample["rates"], b: Sample["rates"]): number {
  if (a === null || b === null) return a === b ? 0 : Number.POSITIVE_INFINITY;
  const gaps = DIRECTIONS.flatMap((direction) =>
    a[direction].map((rate, index) => {
      const other = b[direction][index] ?? null;
      if (rate === null || other === null) return rate === other ? 0 : Number.POSITIVE_INFINITY;
      return Math.abs(rate - other);
    }),
  );
  return Math.max(...gaps);
}

/**
 * Leaves out the sample whose loss changes the chart's area least, so that a long incident keeps its whole shape.
 * Where every sample marks a change between measured and unmeasured, the oldest goes, because no two can be merged.
 */
function thinned(samples: readonly Sample[]): Sample[] {
  let least = { index: 0, area: Number.POSITIVE_INFINITY };
  for (let index = 1; index < samples.length - 1; index++) {
    const { atMs, rates } = samples[index]!;
    const area = distance(samples[index - 1]!.rates, rates) * (samples[index + 1]!.atMs - atMs);
    if (area < least.area) least = { index, area };
  }
  return samples.toSpliced(least.index, 1);
}

/** The incident or drain that a status tells of, with its traffic. */
function subjectOf(status: CellStatus, cell: string): { id: string; traffic: Traffic } | undefined {
  const { incident, drain } = status;
  if (incident && incident.stage !== "restored") {
    return { id: incident.id, traffic: trafficNow(incidentView(incident), cellView(cell, status)) };
  }
  const air = drain && cellView(cell, status).air;
  return air ? { id: drainTrendId(cell), traffic: air } : undefined;
}

export class Trends {
  readonly #context: Context;
  /** By cell. */
  readonly #running = new Map<string, Recording>();
  readonly #ended = new LRUCache<string, readonly Sample[]>({ max: ENDED_KEPT });

  constructor(context: Context, live: LiveClusterView) {
    this.#context = context;
    live.onStatus((status, cell) => this.#record(status, cell));
  }

  /** Those of the view's incidents and drains. */
  of({ incidents }: ClusterView): Trend[] {
    const ended = incidents.flatMap(({ id, open }) => {
      const samples = open ? undefined : this.#ended.get(id);
      return samples ? { id, samples } : [];
    });
    return [...[...this.#running.values()].map(({ id, samples }) => ({ id, samples })), ...ended];
  }

  #record(status: CellStatus, cell: string): void {
    const { clock, config } = this.#context;
    const subject = subjectOf(status, cell);
    const before = this.#running.get(cell);
    if (before === undefined && subject === undefined) return;
    const nowMs = clock.wallMs();
    if (before && nowMs - before.heardAtMs > staleMs(config.timers)) append(before, before.heardAtMs, null);
    if (before && before.id !== subject?.id) {
      this.#running.delete(cell);
      this.#ended.set(before.id, [...before.samples, { atMs: nowMs, rates: null }]);
    }
    if (subject === undefined) return;
    const recording = this.#running.get(cell) ?? { id: subject.id, samples: [], heardAtMs: nowMs };
    recording.heardAtMs = nowMs;
    append(recording, nowMs, ratesOf(subject.traffic));
    this.#running.set(cell, recording);
  }
}

function append(recording: Recording, atMs: number, rates: Sample["rates"]): void {
  const last = recording.samples.at(-1);
  if (last && distance(last.rates, rates) === 0) return;
  // A wall clock can be set back, and a chart's time cannot.
  const samples = [...recording.samples, { atMs: Math.max(atMs, last?.atMs ?? 0), rates }];
  recording.samples = samples.length > MAX_SAMPLES ? thinned(samples) : samples;
}
