// Successive halving: a few steps for many candidates, then more steps for the best few of them.
import { bestFirst, better, type Candidate, ENOUGH, prune, type Valued, worth } from "./candidate.ts";
import { swaps } from "./initial-points.ts";
import type { Climb, Workspace } from "./workspace.ts";

/** Each round has sharper caps and a lower barrier than the last. */
const ROUNDS: readonly Climb[] = [
  { softness: 0.15, barrier: 0.06, maxSteps: 7, tolerance: 5e-4 },
  { softness: 0.07, barrier: 0.016, maxSteps: 10, tolerance: 5e-4 },
  { softness: 0.03, barrier: 0.004, maxSteps: 30, tolerance: 1.5e-4 },
];
/** Candidates closer than this are on their way to the same peak, so only one is kept. */
const SAME_CANDIDATE = 0.03;
/** A stream is idle below this part of an even share of the value. */
const IDLE_SHARE = 0.05;

const SWAPS_KEPT = [4, 2, 1];
const MAX_SWAP_ROUNDS = 4;
/** A round of swaps that adds less than this share is the last. */
const MIN_SWAP_GAIN = 4e-3;

const POLISH: readonly Climb[] = [
  { softness: 0.02, barrier: 1e-3, maxSteps: 50, tolerance: 1e-5 },
  { softness: 0.005, maxSteps: 50, tolerance: 1e-5, settled: true },
];
/** A stream under this share of the value has power only because of the barrier, so a climb without one drops it. */
const KEPT_BY_BARRIER = 1e-3;

export function isOver(space: Workspace, { value }: Valued): boolean {
  return value >= ENOUGH || space.expired();
}

/** How much of the value two candidates carry on different links, as a share of the first one's. */
function distance({ links }: Workspace, a: Candidate, b: Candidate): number {
  const gaps = links.map(() => 0);
  for (const { link, rate } of a.streams) gaps[link]! += worth(links[link]!, rate);
  for (const { link, rate } of b.streams) gaps[link]! -= worth(links[link]!, rate);
  return gaps.reduce((sum, gap) => sum + Math.abs(gap), 0) / a.value;
}

/** The best `count` candidates, passing over any that is within `apart` of a better one. */
export function bestDistinct(space: Workspace, pool: readonly Candidate[], count: number, apart: number): Candidate[] {
  const chosen: Candidate[] = [];
  for (const candidate of bestFirst(pool)) {
    if (chosen.length === count) break;
    if (!chosen.some((other) => distance(space, other, candidate) < apart)) chosen.push(candidate);
  }
  return chosen;
}

/** Drops the streams that carry next to nothing, since they slow a climb. The best of them stays, to take any surplus. */
function dropIdleStreams(space: Workspace, candidate: Candidate): Candidate {
  const { streams } = prune(candidate, space.links, IDLE_SHARE / space.maxStreams);
  const idle = candidate.streams.filter((stream) => !streams.includes(stream)).sort((a, b) => b.rate - a.rate);
  return { ...candidate, streams: [...streams, ...idle.slice(0, 1)] };
}

/** Round i climbs the best `kept[i]` candidates of the round before. Returns those of the last round, the best first. */
export function successiveHalving(
  space: Workspace,
  initial: readonly Candidate[],
  kept: readonly number[],
): Candidate[] {
  let pool = initial;
  for (const [round, count] of kept.entries()) {
    const climbed: Candidate[] = [];
    for (const candidate of bestDistinct(space, pool, count, round > 0 ? SAME_CANDIDATE : 0)) {
      if (isOver(space, candidate)) return bestFirst([...pool, ...climbed]);
      climbed.push(space.climb(round > 0 ? dropIdleStreams(space, candidate) : candidate, ROUNDS[round]!));
      if (climbed.at(-1)!.value >= ENOUGH) return bestFirst(climbed);
    }
    pool = climbed;
  }
  return bestFirst(pool);
}

/** Swaps helpers in and out while that pays. */
export function improve(space: Workspace, start: Candidate): Candidate {
  const movingRis = start.surface instanceof Float32Array && space.elements > 0;
  let best = start;
  for (let round = 0; round < MAX_SWAP_ROUNDS && !isOver(space, best); round++) {
    const last = best;
    const pool = swaps(space, best, { movingRis });
    best = successiveHalving(space, pool, SWAPS_KEPT).reduce(better, best);
    if (best.value <= last.value * (1 + MIN_SWAP_GAIN)) break;
  }
  return best;
}

/** Climbs the last of the way to a candidate's peak, where rates sit on their caps. */
export function polish(space: Workspace, start: Candidate, climbs: readonly Climb[] = POLISH): Candidate {
  let best = start;
  let latest = start;
  for (const climb of climbs) {
    latest = space.climb(climb.barrier ? latest : prune(latest, space.links, KEPT_BY_BARRIER), climb);
    if (latest.value >= best.value) best = latest;
  }
  return best;
}
