// New shares for slots whose rates are known. It needs no radio maths, so it is all that a change of load costs.

import { bothWays, DIRECTIONS, type Direction } from "../../model/direction.ts";
import { LIMITS } from "../../model/limits.ts";
import { sum } from "../../model/plan.ts";
import { frameShare } from "../../radio/problem.ts";
import { carriedBps, type Loads, type RatedSlot, splitFrame } from "./share-program.ts";

export interface ShareProblem extends Loads {
  readonly slots: readonly RatedSlot[];
  /** The share of the frame that each used slot costs, when more than one is used. The default is 0. */
  readonly guardShare?: number;
  /** The most slots to use in each direction. */
  readonly maxSlots?: number;
}

export interface Shares {
  /** By slot, and 0 for one that is not used. With the guards they fill the frame, unless nothing can be carried. */
  readonly shares: number[];
  /**
   * The smaller of the two directions' carried ÷ demand, where a helper carries Σ share × rate and at most its spare.
   * It may exceed 1, and is infinite with no demand.
   */
  readonly level: number;
}

interface Split {
  /** Indexes the problem's slots, as `shares` does this list. */
  readonly used: readonly number[];
  readonly shares: readonly number[];
  /** Carried ÷ demand for each direction that has demand, the smallest first. */
  readonly levels: readonly number[];
}

/** A share this much smaller than its direction's largest is what rounding leaves of none. */
const MIN_SHARE = 1e-10;
const TIE = 1e-9;
/** Only this many slots, the shortest, are each tried for dropping. */
const MAX_TRIED = 8;

/** The `offered` slots that get a share, and those shares, when the guards of `guarded` slots are taken from the frame. */
function solveAmong(problem: ShareProblem, offered: readonly number[], guarded: number): Omit<Split, "levels"> {
  const slots = offered.map((index) => problem.slots[index]!);
  const shares = splitFrame(slots, problem, frameShare(guarded, problem.guardShare ?? 0));
  const largest = bothWays((direction) =>
    Math.max(0, ...shares.filter((_, place) => slots[place]!.direction === direction)),
  );
  const isUsed = (_: unknown, place: number): boolean => shares[place]! > MIN_SHARE * largest[slots[place]!.direction];
  return { used: offered.filter(isUsed), shares: shares.filter(isUsed) };
}

/** The best split among the `offered` slots, of which about `expected` will be used. */
function splitAmong(problem: ShareProblem, offered: readonly number[], expected: number = offered.length): Split {
  const { demandBps, spareBps, guardShare = 0 } = problem;
  const guarded = Math.min(expected, affordable(problem));
  const { used, shares: needed } = solveAmong(problem, offered, guarded);
  const wrongGuards = guardShare > 0 && used.length > 1 && Math.min(used.length, affordable(problem)) !== guarded;
  if (wrongGuards) return splitAmong(problem, used);
  const stretch = Math.max(0, frameShare(used.length, guardShare)) / sum(needed);
  const shares = needed.map((share) => share * stretch);
  const slots = used.map((index) => problem.slots[index]!);
  const levels = DIRECTIONS.filter((direction) => demandBps[direction] > 0).map(
    (direction) => carriedBps(slots, shares, spareBps[direction], direction) / demandBps[direction],
  );
  return { used, shares, levels: levels.sort((a, b) => a - b) };
}

/** Compares the worse directions first, and the better ones on a tie. */
function beats(a: Split, b: Split): boolean {
  const differing = a.levels.findIndex((level, rank) => Math.abs(level - b.levels[rank]!) > TIE * level);
  return differing >= 0 && a.levels[differing]! > b.levels[differing]!;
}

/** The directions that must lose a slot for the split to be allowed. */
function crowdedDirections(
  { slots, guardShare = 0, maxSlots = LIMITS.slots }: ShareProblem,
  { used }: Split,
): Direction[] {
  if (used.length > LIMITS.slots || frameShare(used.length, guardShare) <= 0) return [...DIRECTIONS];
  return DIRECTIONS.filter(
    (direction) => used.filter((index) => slots[index]!.direction === direction).length > maxSlots,
  );
}

/** The best split that does without one of the slots now used in `directions`. */
function dropOne(problem: ShareProblem, { used, shares }: Split, directions: readonly Direction[]): Split {
  const droppable = [...used.keys()]
    .filter((place) => directions.includes(problem.slots[used[place]!]!.direction))
    .sort((a, b) => shares[a]! - shares[b]!)
    .slice(0, used.length > LIMITS.slots ? 2 : MAX_TRIED);
  return droppable
    .map((place) => splitAmong(problem, used.toSpliced(place, 1)))
    .reduce((best, split) => (beats(split, best) ? split : best));
}

/** The most slots whose guards leave some of the frame. */
function affordable({ guardShare = 0 }: ShareProblem): number {
  return Math.max(1, Math.ceil(1 / guardShare) - 1);
}

/** Guards and limits make the choice of slots combinatorial. This starts from them all, and drops one at a time. */
function chooseSlots(problem: ShareProblem): Split {
  const { slots, guardShare = 0 } = problem;
  const all = [...slots.keys()];
  // Where the spares are the limit, slow slots may be enough in a whole frame, but not once their guard times are taken from it.
  const expected = guardShare > 0 ? solveAmong(problem, all, 1).used.length : 1;
  let best = splitAmong(problem, all, expected);
  while (best.used.length > 1) {
    const crowded = crowdedDirections(problem, best);
    if (crowded.length === 0 && guardShare === 0) break;
    const smaller = dropOne(problem, best, crowded.length > 0 ? crowded : DIRECTIONS);
    if (crowded.length === 0 && beats(best, smaller)) break;
    best = smaller;
  }
  if (guardShare === 0 && best.used.length !== 1) return best;
  // A lone slot pays no guard, and the best one may not have been in the split.
  return all.map((index) => splitAmong(problem, [index])).reduce((a, b) => (beats(b, a) ? b : a), best);
}

/** The shares that maximize the level. With no demand at all, they are those for equal demands. */
export function bestShares(problem: ShareProblem): Shares {
  const idle = DIRECTIONS.every((direction) => !(problem.demandBps[direction] > 0));
  const split = chooseSlots(idle ? { ...problem, demandBps: { up: 1, down: 1 } } : problem);
  const shares = problem.slots.map(() => 0);
  for (const [place, index] of split.used.entries()) shares[index] = split.shares[place]!;
  return { shares, level: idle ? Number.POSITIVE_INFINITY : split.levels[0]! };
}
