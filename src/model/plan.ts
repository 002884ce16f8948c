import type { Complex } from "./complex.ts";
import type { Pattern } from "./pattern.ts";

export interface Offer {
  readonly helper: string;
  readonly rateBps: number;
}

export interface PlanHelper {
  readonly cell: string;
  readonly rateBps: number;
  /** Real and imaginary parts in turn, in √W. */
  readonly precoder: readonly number[];
}

/** Part `index` of the band, cut into `count` equal parts. */
export interface Band {
  readonly index: number;
  readonly count: number;
}

export const WHOLE_BAND: Band = { index: 0, count: 1 };

/** A plan in the running system, where cells have names. The solver's plans number them instead. */
export interface LivePlan {
  readonly id: string;
  readonly helpers: readonly PlanHelper[];
  readonly band: Band;
  /** The pattern under which the rates hold. */
  readonly patternId: string;
  /** What a RIS plan sets. A direct plan has none. */
  readonly pattern?: Pattern;
}

export interface Grant {
  readonly plan: LivePlan;
  /** False while the plan only bridges the time until the RIS has switched. */
  readonly settled: boolean;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function totalBps(rates: readonly { readonly rateBps: number }[]): number {
  return sum(rates.map(({ rateBps }) => rateBps));
}

export function offersOf(plan: LivePlan | undefined): Offer[] {
  return plan?.helpers.map(({ cell, rateBps }) => ({ helper: cell, rateBps })) ?? [];
}

export function pairUp(parts: readonly number[]): Complex[] {
  return Array.from({ length: parts.length / 2 }, (_, index): Complex => [parts[2 * index]!, parts[2 * index + 1]!]);
}
