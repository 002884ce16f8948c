// Schedules as the search handles them: on unit power, with rates in nats and values as shares of the target.
import type { BothWays, Direction } from "../../model/direction.ts";
import type { Surface } from "../candidate.ts";

export interface SlotStream {
  /** Indexes the workspace's `links`. */
  readonly link: number;
  /** Pairs of parts. An up slot's precoders have power 1 in all, and a down slot's at most 1 each. */
  readonly precoder: readonly number[];
  /** While the slot is on the air. */
  readonly rate: number;
}

export interface CandidateSlot {
  readonly direction: Direction;
  readonly share: number;
  readonly streams: readonly SlotStream[];
}

/** By link: what the objective gains when that link carries one more nat. */
export type Prices = BothWays<readonly number[]>;

export interface ScheduleCandidate {
  readonly surface: Surface;
  readonly slots: readonly CandidateSlot[];
  readonly value: number;
  /** As the last climb left them. */
  readonly prices: Prices;
  /** The Lagrange multipliers of the caps and of the balance between the directions, in the kernel's order. */
  readonly multipliers: readonly number[];
}

/** What the whole frame would gain in this slot. */
export function worthAt(prices: Prices, { direction, streams }: CandidateSlot): number {
  return streams.reduce((sum, { link, rate }) => sum + prices[direction][link]! * rate, 0);
}
