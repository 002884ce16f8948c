// The search as a whole, from cold and from an earlier plan.
import type { Random } from "../model/random.ts";
import { better, type Candidate } from "./candidate.ts";
import { hasFewPatterns, searchFewPatterns } from "./few-elements.ts";
import { refinePattern, roundToPattern } from "./patterns.ts";
import { improve, isOver, polish, race } from "./race.ts";
import { aimedOpening, openOn, sharedOpening, swaps, targets } from "./starts.ts";
import type { Climb, Workspace } from "./workspace.ts";

const OPENING_ENTRANTS = [8, 4, 2];

const REFIT: Climb = { precodersOnly: true, softness: 0.02, maxSteps: 8, tolerance: 1e-4 };
const WARM_POLISH: readonly Climb[] = [{ softness: 0.01, maxSteps: 25, tolerance: 5e-5, settled: true }];
/** An earlier plan whose surface gains more than this from a climb was made for other channels. */
const STALE_GAIN = 1.1;

function openings(space: Workspace): Candidate[] {
  const pool = [sharedOpening(space)];
  if (space.elements === 0) return [...pool, openOn(space, pool[0]!.surface)];
  for (const link of targets(space)) {
    if (isOver(space, pool.at(-1)!)) break;
    pool.push(aimedOpening(space, link));
  }
  return pool;
}

export function searchCold(space: Workspace, random: Random): Candidate {
  const relaxed = polish(space, improve(space, race(space, openings(space), OPENING_ENTRANTS)));
  const { states } = space;
  if (!states) return relaxed;
  const rounded = refinePattern(space, states, roundToPattern(space, states, relaxed));
  return hasFewPatterns(space.elements, states.length)
    ? searchFewPatterns(space, states.length, rounded, random)
    : rounded;
}

/** Follows an earlier plan to its new peak. Searches from cold too if that plan proves stale, or a swap beats it. */
export function searchWarm(space: Workspace, start: Candidate, random: Random): Candidate {
  const { states, elements } = space;
  const refitted = space.climb(start, REFIT);
  const followed = better(
    refitted,
    states ? refinePattern(space, states, refitted) : polish(space, refitted, WARM_POLISH),
  );
  if (isOver(space, followed)) return followed;
  if (followed.value < STALE_GAIN * refitted.value) {
    const rivals = swaps(space, followed, { movingRis: elements > 0 });
    if (rivals.length === 0 || race(space, rivals, [1]).value < followed.value * 1.005) return followed;
  }
  return better(followed, searchCold(space, random));
}
