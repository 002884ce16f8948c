// What the gateway tells the page. This is between those two alone, and may change with any release.
import type { BothWays } from "../../model/direction.ts";
import type { Point } from "../../radio/layout.ts";
import type { CellView, IncidentView, SurfaceView } from "./view.ts";

/** What the page needs of the config. */
export interface Layout {
  readonly cells: readonly (Point & { readonly id: string })[];
  readonly surfaces: readonly (Point & { readonly id: string; readonly stateCount: number })[];
}

/** One direction's rates, in bit/s. Delivered is null where nothing was measured. */
export type Rates = readonly [demand: number, granted: number, delivered: number | null];

/** The rates from `atMs`, on the gateway's wall clock, until the next sample. Null while no coordinator reported. */
export interface Sample {
  readonly atMs: number;
  readonly rates: BothWays<Rates> | null;
}

/** The traffic of one incident or drain over time, as far as this gateway saw it. */
export interface Trend {
  /** The incident's id, or `drainTrendId` of the cell. */
  readonly id: string;
  readonly samples: readonly Sample[];
}

export function drainTrendId(cell: string): string {
  return `drain of ${cell}`;
}

/** The changes to one list. `ids` gives its members in order, and is sent only when those have changed. */
export interface Delta<T> {
  readonly ids?: readonly string[];
  readonly changed: readonly T[];
}

export interface Update {
  /** Given back with the next request, which is then answered with what has changed since. */
  readonly cursor: string;
  /** The request had no cursor of this gateway's, and so everything is sent. */
  readonly whole: boolean;
  /** When to ask again. */
  readonly nextInMs: number;
  /** The gateway's wall clock, which need not agree with the browser's. */
  readonly nowMs: number;
  readonly cluster: string;
  readonly observing: boolean;
  /** Whether cables can be cut and repaired. Null until the gateway has found out. */
  readonly simulated: boolean | null;
  readonly layout?: Layout;
  readonly cells: Delta<CellView>;
  readonly surfaces: Delta<SurfaceView>;
  readonly incidents: Delta<IncidentView>;
  readonly trends: Delta<Trend>;
}
