// The search as a whole, from cold and from an earlier plan.
import type { Complex } from "../model/complex.ts";
import type { Random } from "../support/random.ts";
import { better, type Candidate, ENOUGH } from "./candidate.ts";
import { hasFewPatterns, searchFewPatterns } from "./few-elements.ts";
import { aimedPoint, initialPointOn, randomPoint, sharedPoint, swaps, targets } from "./initial-points.ts";
import { refinePattern, roundToPattern } from "./patterns.ts";
import { bestDistinct, improve, isOver, polish, successiveHalving } from "./successive-halving.ts";
import type { Climb, Workspace } from "./workspace.ts";

/** How many initial points each round of successive halving keeps. */
const INITIAL_KEPT = [8, 5, 3];
/** Without a RIS there are no beams to tell initial points apart, so this many sets of helpers are drawn. */
const RANDOM_POINTS = 4;
/** A candidate this far from the best is a different kind of plan, which swaps from the best would not reach. */
const OTHER_KIND = 0.3;

const REFIT: Climb = { precodersOnly: true, softness: 0.02, maxSteps: 8, tolerance: 1e-4 };
const PATTERN_REFIT: Climb = { softness: 0.02, maxSteps: 6, tolerance: 1e-5, settled: true };
const WARM_POLISH: readonly Climb[] = [{ softness: 0.01, maxSteps: 25, tolerance: 5e-5, settled: true }];
/** An earlier plan is stale if it leaves this share of its value to be gained, or sends this much beyond the spares. */
const STALE_SHARE = 0.05;
/** A swap must beat an earlier plan by this factor to be worth a search from cold. */
const SWAP_MARGIN = 1.003;

/** A generator, so that no more are made once one meets the bound or the deadline passes. */
function* initialPoints(space: Workspace, random: Random): Generator<Candidate> {
  const shared = sharedPoint(space);
  yield shared;
  if (space.elements > 0) {
    for (const link of targets(space)) yield aimedPoint(space, link);
  } else {
    yield initialPointOn(space, shared.surface);
    for (let drawn = 0; drawn < RANDOM_POINTS; drawn++) yield randomPoint(space, shared.surface, random);
  }
}

/** The best that the search finds with every element free to move round the states' ellipse. */
function searchAngles(space: Workspace, random: Random): Candidate {
  const pool: Candidate[] = [];
  for (const point of initialPoints(space, random)) {
    pool.push(point);
    if (isOver(space, point)) break;
  }
  const survivors = successiveHalving(space, pool, INITIAL_KEPT);
  // With two streams a swap replaces half the plan and seldom survives, but climbs are cheap.
  const [first, ...others] = bestDistinct(space, survivors, space.maxStreams > 2 ? 2 : 3, OTHER_KIND);
  let best = improve(space, first!);
  for (const other of others) if (!isOver(space, best)) best = better(best, improve(space, other));
  return polish(space, best);
}

export function refinePlan(space: Workspace, states: readonly Complex[], start: Candidate): Candidate {
  const refined = refinePattern(space, states, start, {
    refit: (candidate) => space.climb(candidate, PATTERN_REFIT),
    field: () => space.field(),
  });
  return refined.value >= ENOUGH ? refined : polish(space, refined);
}

export function searchCold(space: Workspace, random: Random): Candidate {
  const { states, elements } = space;
  const relaxed = searchAngles(space, random);
  if (!states) return relaxed;
  const rounded = refinePlan(space, states, roundToPattern(space, states, relaxed));
  return hasFewPatterns(elements, states.length) ? searchFewPatterns(space, states.length, rounded, random) : rounded;
}

/** What a candidate sends beyond some links' spares while others have room. */
function surplus({ links }: Workspace, { streams }: Candidate): number {
  const beyond = streams.map(({ link, rate }) => links[link]!.weight * (rate - links[link]!.spare));
  const sum = (sign: number): number => beyond.reduce((total, excess) => total + Math.max(0, sign * excess), 0);
  return Math.min(sum(1), sum(-1));
}

function hasBetterSwap(space: Workspace, candidate: Candidate): boolean {
  const swapped = swaps(space, candidate, { movingRis: space.elements > 0 });
  return successiveHalving(space, swapped, [1]).some(({ value }) => value > SWAP_MARGIN * candidate.value);
}

/** Follows an earlier plan to its new peak. Searches from cold too if that plan proves stale, or a swap beats it. */
export function searchWarm(space: Workspace, start: Candidate, random: Random): Candidate {
  const { states, elements } = space;
  const earlier = space.climb(start, { ...REFIT, maxSteps: 0 });
  const refitted = better(earlier, space.climb(earlier, REFIT));
  const climbed = states ? refinePlan(space, states, refitted) : polish(space, refitted, WARM_POLISH);
  const followed = better(refitted, climbed);
  if (isOver(space, followed)) return followed;
  const isStale = Math.max(followed.value - earlier.value, surplus(space, earlier)) >= STALE_SHARE * earlier.value;
  const isTiny = states && hasFewPatterns(elements, states.length);
  return isStale || isTiny || hasBetterSwap(space, followed) ? better(followed, searchCold(space, random)) : followed;
}
