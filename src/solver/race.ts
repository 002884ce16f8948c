// Spends climbs where they pay: a few steps for many candidates, then more for the few that lead.
import { bestFirst, better, type Candidate, ENOUGH, prune } from "./candidate.ts";
import { swaps } from "./starts.ts";
import type { Climb, Workspace } from "./workspace.ts";

/** Each heat has sharper caps and a lower barrier than the last. */
export const HEATS: readonly Climb[] = [
  { softness: 0.15, barrier: 0.06, maxSteps: 7, tolerance: 5e-4 },
  { softness: 0.07, barrier: 0.016, maxSteps: 10, tolerance: 5e-4 },
  { softness: 0.03, barrier: 0.004, maxSteps: 30, tolerance: 1.5e-4 },
];
const SWAP_ENTRANTS = [5, 2, 1];
const MAX_SWAP_ROUNDS = 4;
/** A round of swaps that adds less than this share is the last. */
const MIN_SWAP_GAIN = 2e-3;

export const POLISH: readonly Climb[] = [
  { softness: 0.02, maxSteps: 50, tolerance: 1e-5 },
  { softness: 0.005, maxSteps: 50, tolerance: 1e-5, settled: true },
];

export function isOver(space: Workspace, { value }: Candidate): boolean {
  return value >= ENOUGH || space.expired();
}

/** Runs the leading `entrants[i]` of a pool, which is not empty, in heat i. Returns the winner. */
export function race(space: Workspace, pool: readonly Candidate[], entrants: readonly number[]): Candidate {
  let leaders = bestFirst(pool);
  for (const [heat, count] of entrants.entries()) {
    const finishers: Candidate[] = [];
    for (const candidate of leaders.slice(0, count)) {
      if (isOver(space, candidate)) return finishers.reduce(better, leaders[0]!);
      const entrant = heat > 0 ? prune(candidate, space.links, 0.02 / space.maxStreams) : candidate;
      const finisher = space.climb(entrant, HEATS[heat]!);
      if (finisher.value >= ENOUGH) return finisher;
      finishers.push(finisher);
    }
    leaders = bestFirst(finishers);
  }
  return leaders[0]!;
}

/** Swaps helpers in and out while that pays. */
export function improve(space: Workspace, start: Candidate): Candidate {
  const movingRis = start.surface instanceof Float32Array && space.elements > 0;
  let best = start;
  for (let round = 0; round < MAX_SWAP_ROUNDS && !isOver(space, best); round++) {
    const pool = swaps(space, best, { movingRis });
    const last = best;
    if (pool.length > 0) best = better(best, race(space, pool, SWAP_ENTRANTS));
    if (best.value <= last.value * (1 + MIN_SWAP_GAIN)) break;
  }
  return best;
}

/** Climbs the last of the way to a candidate's peak, where rates sit on their caps. */
export function polish(space: Workspace, start: Candidate, climbs: readonly Climb[] = POLISH): Candidate {
  let [best, latest] = [start, start];
  for (const climb of climbs) {
    latest = space.climb(prune(latest, space.links, 1e-3), climb);
    if (latest.value >= best.value) best = latest;
  }
  return best;
}
