// Plans as the search handles them: on unit power, with rates in nats and values as shares of the bound.
import type { Link } from "./bound.ts";

/** What the RIS holds: an angle on the states' ellipse for each element, or a state for each. */
export type Surface = Float32Array | Uint8Array;

export interface Stream {
  /** Indexes the workspace's `links`. */
  readonly link: number;
  /** Nt pairs of parts. Streams share the power in proportion to their precoders' squared lengths. */
  readonly precoder: readonly number[];
  /** Before the cap. */
  readonly rate: number;
  /** What one more nat on the link is worth, from 1 when far below its spare to 0 when above. */
  readonly multiplier: number;
}

export interface Candidate {
  readonly surface: Surface;
  readonly streams: readonly Stream[];
  /** Σ weight × min(rate, spare). This and the rates are guesses until the candidate has been climbed. */
  readonly value: number;
}

/** What the candidates for a plan and for a schedule have in common. */
export type Valued = Pick<Candidate, "surface" | "value">;

/** A candidate this close to the bound ends the search. */
export const ENOUGH = 1 - 1e-6;

export function worth({ weight, spare }: Link, rate: number): number {
  return weight * Math.min(rate, spare);
}

export function bestFirst<T extends Valued>(candidates: readonly T[]): T[] {
  return candidates.toSorted((a, b) => b.value - a.value);
}

export function better<T extends Valued>(a: T, b: T): T {
  return b.value > a.value ? b : a;
}

/** Drops the streams that carry under `share` of the whole, unless that is much of their spare. The rest can only gain. */
export function prune(candidate: Candidate, links: readonly Link[], share: number): Candidate {
  const streams = candidate.streams.filter(
    ({ link, rate }) => worth(links[link]!, rate) >= share * candidate.value || rate > links[link]!.spare / 2,
  );
  return streams.length > 0 ? { ...candidate, streams } : candidate;
}
