// Answers the page's polls with what has changed. A stream for each tab would use up the six connections that a
// browser allows to one server, and a click would then wait for a tab to close.
import type { Context } from "../../bus/context.ts";
import type { Config } from "../../config/config.ts";
import type { Overview } from "./overview.ts";
import type { Trends } from "./trends.ts";
import type { Delta, Layout, Trend, Update } from "./update.ts";
import type { CellView, IncidentView, SurfaceView } from "./view.ts";
import { wordsOf } from "./words.ts";

const REFRESH_MS = 250;
/** A larger cluster is refreshed less often, so that watching it costs the same share of a core. */
const REFRESH_MS_PER_CELL = 0.4;

/** A list that knows in which version each of its items last changed. */
class VersionedList<T extends { readonly id: string }> {
  readonly #signatureOf: (item: T) => unknown;
  #entries = new Map<string, { item: T; signature: unknown; version: number }>();
  #ids: readonly string[] = [];
  #idsVersion = 0;

  /** An item counts as changed when its signature has. */
  constructor(signatureOf: (item: T) => unknown) {
    this.#signatureOf = signatureOf;
  }

  replace(items: readonly T[], version: number): void {
    const before = this.#entries;
    this.#entries = new Map();
    for (const item of items) {
      const signature = this.#signatureOf(item);
      const old = before.get(item.id);
      this.#entries.set(item.id, {
        item,
        signature,
        version: old && old.signature === signature ? old.version : version,
      });
    }
    const ids = [...this.#entries.keys()];
    if (ids.length !== this.#ids.length || ids.some((id, index) => id !== this.#ids[index])) this.#idsVersion = version;
    this.#ids = ids;
  }

  since(version: number): Delta<T> {
    return {
      ids: this.#idsVersion > version ? this.#ids : undefined,
      changed: [...this.#entries.values()].filter((entry) => entry.version > version).map(({ item }) => item),
    };
  }
}

/** What a person could see of a cell, its place in the table included. Ages and loads move all the time. */
function cellSignature(cell: CellView): string {
  const { survivability, air, fault, drain, drill, last_heard_at } = cell;
  return JSON.stringify([wordsOf(cell), survivability?.toFixed(4), air, fault, drain, drill, last_heard_at]);
}

function layoutOf({ cells, surfaces }: Config): Layout {
  return {
    cells: [...cells.values()].map(({ id, xM, yM }) => ({ id, xM, yM })),
    surfaces: [...surfaces.values()].map(({ id, xM, yM, states }) => ({ id, xM, yM, stateCount: states.length })),
  };
}

/** It keeps nothing for each viewer, and computes nothing while nobody asks. */
export class Feed {
  readonly #context: Context;
  readonly #overview: Overview;
  readonly #trendSource: Trends;
  readonly #cells = new VersionedList<CellView>(cellSignature);
  readonly #surfaces = new VersionedList<SurfaceView>((surface) => JSON.stringify(surface));
  readonly #incidents = new VersionedList<IncidentView>((incident) => JSON.stringify(incident));
  readonly #trends = new VersionedList<Trend>(({ samples }) => samples);
  #layout: { readonly config: Config; readonly version: number } | undefined;
  #observing = false;
  #version = 0;
  #refreshedAtMs = Number.NEGATIVE_INFINITY;

  constructor(context: Context, overview: Overview, trends: Trends) {
    this.#context = context;
    this.#overview = overview;
    this.#trendSource = trends;
  }

  /** What has changed since the update that had this cursor. Any other text gets everything. */
  since(cursor: string): Omit<Update, "simulated"> {
    const { bootId, clock, config } = this.#context;
    const periodMs = Math.max(REFRESH_MS, REFRESH_MS_PER_CELL * config.cells.size);
    if (clock.now() - this.#refreshedAtMs >= periodMs) this.#refresh();
    const [, boot, seen] = /^(.*)\.(\d+)$/.exec(cursor) ?? [];
    const whole = boot !== bootId || Number(seen) > this.#version;
    const version = whole ? -1 : Number(seen);
    return {
      cursor: `${bootId}.${this.#version}`,
      whole,
      nextInMs: periodMs,
      nowMs: clock.wallMs(),
      cluster: config.cluster,
      observing: this.#observing,
      layout: this.#layout!.version > version ? layoutOf(this.#layout!.config) : undefined,
      cells: this.#cells.since(version),
      surfaces: this.#surfaces.since(version),
      incidents: this.#incidents.since(version),
      trends: this.#trends.since(version),
    };
  }

  #refresh(): void {
    const { clock, config } = this.#context;
    const { view } = this.#overview;
    const version = ++this.#version;
    this.#refreshedAtMs = clock.now();
    this.#observing = view.observing;
    if (this.#layout?.config !== config) this.#layout = { config, version };
    this.#cells.replace(view.cells, version);
    this.#surfaces.replace(view.surfaces, version);
    this.#incidents.replace(view.incidents, version);
    this.#trends.replace(this.#trendSource.of(view), version);
  }
}
