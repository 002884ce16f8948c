import type { Limit } from "../model/incident.ts";
import { sum } from "../model/plan.ts";

export type { Limit };

export const LIMIT_KINDS: readonly Limit[] = ["none", "spare", "antennas", "radio"];

export const LIMIT_MEANINGS: Readonly<Record<Exclude<Limit, "none">, string>> = {
  spare: "its neighbours have no more spare to lend",
  antennas: "more neighbours have spare, but it can use only one for each antenna in each slot",
  radio: "its neighbours have spare, but the air links cannot fill it",
};

/** A plan that carries this share of the usable spare counts as limited by that spare. */
const CLOSE = 0.95;

/** The most spare that a cell can take, with one helper for each antenna. */
export function usableSpareBps(spareBps: readonly number[], antennas: number): number {
  return sum(spareBps.toSorted((a, b) => b - a).slice(0, antennas));
}

/**
 * Why a plan carries less than the demand: the neighbours have no more spare; they have, but the cell has too few
 * antennas to use more of them; or the radio cannot fill what it may use.
 */
export function limitOf(carriedBps: number, demandBps: number, spareBps: readonly number[], antennas: number): Limit {
  if (carriedBps >= Math.floor(demandBps) * (1 - 1e-6)) return "none";
  const allBps = sum(spareBps);
  const usableBps = usableSpareBps(spareBps, antennas);
  if (usableBps >= demandBps || carriedBps < CLOSE * usableBps) return "radio";
  return usableBps >= CLOSE * allBps && allBps < demandBps ? "spare" : "antennas";
}
