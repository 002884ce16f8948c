// The search for a schedule: successive halving over initial patterns, with new slots and a climb in each round.
import type { Random } from "../../support/random.ts";
import { bestFirst, better, type Surface } from "../candidate.ts";
import { hasFewPatterns, patternsToScreen, switchSingly } from "../few-elements.ts";
import { refinePattern, roundToPattern } from "../patterns.ts";
import type { ScheduleCandidate } from "./candidate.ts";
import { firstSlots, withNewSlots } from "./new-slots.ts";
import { bestSwap } from "./swaps.ts";
import type { ScheduleClimb, ScheduleWorkspace } from "./workspace.ts";

interface Round extends ScheduleClimb {
  /** How many swaps are tried first, in a direction that has no room for another slot. */
  readonly swaps: number;
}

/** Fits the precoders and shares to a pattern well enough to rank it, and to price the links. */
const SCREEN: ScheduleClimb = { softness: 0.15, maxSteps: 6, tolerance: 1e-3, precodersOnly: true };
/** Each round keeps fewer candidates than the last, and has sharper caps. */
const ROUNDS: readonly (Round & { readonly kept: number })[] = [
  { kept: 9, swaps: 4, softness: 0.15, maxSteps: 10, tolerance: 5e-4 },
  { kept: 5, swaps: 8, softness: 0.08, maxSteps: 15, tolerance: 3e-4 },
  { kept: 3, swaps: 12, softness: 0.04, maxSteps: 25, tolerance: 1e-4 },
];
const POLISH: Round = { swaps: 24, softness: 0.03, maxSteps: 40, tolerance: 3e-5, settled: true };
const REFIT: ScheduleClimb = { softness: 0.03, maxSteps: 8, tolerance: 1e-5, settled: true };
const MAX_POLISHES = 8;
/** A round of polishing that adds less than this share of the value counts as no gain. */
const MIN_POLISH_GAIN = 5e-4;
/** Only this many links, those that the RIS reaches best, get a beam of their own. */
const MAX_AIMED = 12;
/** With more patterns than this, a sample of them is screened. */
const MAX_LISTED = 256;
/** A start is stale if it has lost this share, or gains it on the way to its peak. Other peaks may then well be higher. */
const STALE_SHARE = 0.03;
/** A warm start is compared with this many fresh ones, which must beat it by this share to be worth a search from cold. */
const CHECKED_STARTS = 3;
const START_MARGIN = 0.003;

/** The RIS split among the links, then aimed at each. A generator, so that no more are made once the search is over. */
function* initialSurfaces({ space, goal }: ScheduleWorkspace): Generator<Surface> {
  const potential = (link: number): number => {
    const spare = Math.max(goal.spares.up[link]!, goal.spares.down[link]!);
    return Math.min(spare, Math.log1p(space.links[link]!.reflectedGain));
  };
  const links = [...space.links.keys()].sort((a, b) => potential(b) - potential(a)).slice(0, MAX_AIMED);
  yield space.aim(links.map((link) => ({ link, strength: 1 })));
  if (space.elements > 0) for (const link of links) yield space.aim([{ link, strength: 1 }]);
}

function advance(
  work: ScheduleWorkspace,
  candidate: ScheduleCandidate,
  round: Round,
  random: Random,
): ScheduleCandidate {
  const full = work.goal.directions.filter((direction) => work.roomFor(candidate, direction) === 0);
  const swapped = bestSwap(work, candidate, full, round.swaps, random);
  return work.isOver(swapped) ? swapped : work.climb(withNewSlots(work, swapped, random), round);
}

/** Advances until `patience` rounds in a row bring no gain. Returns the best candidate on the way. */
function polish(
  work: ScheduleWorkspace,
  start: ScheduleCandidate,
  patience: number,
  random: Random,
): ScheduleCandidate {
  let best = start;
  let latest = start;
  for (let round = 0, withoutGain = 0; round < MAX_POLISHES && withoutGain < patience && !work.isOver(best); round++) {
    latest = advance(work, latest, POLISH, random);
    withoutGain = latest.value > best.value * (1 + MIN_POLISH_GAIN) ? 0 : withoutGain + 1;
    best = better(best, latest);
  }
  return best;
}

/** Follows a candidate to its peak, switching elements too if its surface is a pattern of states. */
export function refine(
  work: ScheduleWorkspace,
  start: ScheduleCandidate,
  patience: number,
  random: Random,
): ScheduleCandidate {
  const { space } = work;
  if (!space.states) return polish(work, start, patience, random);
  const follower = { refit: (candidate: ScheduleCandidate) => work.climb(candidate, REFIT), field: () => work.field() };
  return polish(work, refinePattern(space, space.states, start, follower), patience, random);
}

/** Polishes, and tries swaps even where there is room for more slots, since a swap costs no guard. */
function finish(work: ScheduleWorkspace, start: ScheduleCandidate, random: Random): ScheduleCandidate {
  const polished = polish(work, start, 2, random);
  if (work.isOver(polished)) return polished;
  const swapped = bestSwap(work, polished, work.goal.directions, POLISH.swaps, random);
  const settled = better(swapped, work.climb(swapped, POLISH));
  return swapped === polished ? settled : polish(work, settled, 2, random);
}

/** First slots on each surface, the best first. It stops at one that ends the search. */
function screen(work: ScheduleWorkspace, surfaces: Iterable<Surface>): ScheduleCandidate[] {
  const pool: ScheduleCandidate[] = [];
  for (const surface of surfaces) {
    const first = firstSlots(work, surface);
    const screened = work.isOver(first) ? first : work.climb(first, SCREEN);
    pool.push(screened);
    if (work.isOver(screened)) break;
  }
  return bestFirst(pool);
}

function successiveHalving(
  work: ScheduleWorkspace,
  screened: readonly ScheduleCandidate[],
  random: Random,
): ScheduleCandidate[] {
  let pool = [...screened];
  for (const round of ROUNDS) {
    pool = pool.slice(0, round.kept);
    for (const [index, candidate] of pool.entries()) {
      if (pool.some((other) => work.isOver(other))) return bestFirst(pool);
      pool[index] = advance(work, candidate, round, random);
    }
    pool = bestFirst(pool);
  }
  return pool;
}

/** The best that the search finds with every element free to move round the states' ellipse. */
function searchAngles(work: ScheduleWorkspace, random: Random): ScheduleCandidate {
  const survivors = successiveHalving(work, screen(work, initialSurfaces(work)), random);
  let best = survivors[0]!;
  for (const survivor of survivors) if (!work.isOver(best)) best = better(best, finish(work, survivor, random));
  return best;
}

/** On a RIS of a few elements each switch is a large step, so gradients mislead. Patterns are tried outright. */
function searchFewPatterns(
  work: ScheduleWorkspace,
  states: number,
  rounded: ScheduleCandidate,
  random: Random,
): ScheduleCandidate {
  const { space } = work;
  const screened = screen(work, patternsToScreen(space.elements, states, MAX_LISTED, random));
  return [rounded, ...successiveHalving(work, screened, random)]
    .map((candidate) => switchSingly(space, states, candidate, (candidate) => work.climb(candidate, REFIT)))
    .map((candidate) => polish(work, candidate, 2, random))
    .reduce(better);
}

export function searchCold(work: ScheduleWorkspace, random: Random): ScheduleCandidate {
  const { space } = work;
  const relaxed = searchAngles(work, random);
  if (!space.states) return relaxed;
  const rounded = refine(work, roundToPattern(space, space.states, relaxed), 2, random);
  const isTiny = hasFewPatterns(space.elements, space.states.length);
  return isTiny && !work.isOver(rounded) ? searchFewPatterns(work, space.states.length, rounded, random) : rounded;
}

/** Follows a start to its peak. It is stale if that was a long way, or if its rates no longer hold. */
function follow(
  work: ScheduleWorkspace,
  start: ScheduleCandidate,
  random: Random,
): { peak: ScheduleCandidate; isStale: boolean } {
  const earlier = work.climb(start, { ...REFIT, maxSteps: 0, precodersOnly: true });
  if (work.isOver(earlier)) return { peak: earlier, isStale: false };
  const priced = work.climb(earlier, { ...SCREEN, softness: POLISH.softness });
  const peak = better(earlier, refine(work, priced, 1, random));
  return { peak, isStale: Math.max(peak.value, start.value) >= (1 + STALE_SHARE) * earlier.value };
}

/** Whether the first steps of a search from cold are already better than `peak`. */
function hasBetterStart(work: ScheduleWorkspace, peak: ScheduleCandidate, random: Random): boolean {
  const starts = screen(work, initialSurfaces(work)).slice(0, CHECKED_STARTS);
  const [best] = bestFirst(starts.map((start) => advance(work, start, ROUNDS[0]!, random)));
  return advance(work, best!, ROUNDS[1]!, random).value > (1 + START_MARGIN) * peak.value;
}

/**
 * Starts from this problem's single plan, whose search has already tried other patterns. A search from cold follows only
 * if more slots improve much on that plan.
 */
export function searchFromPlan(work: ScheduleWorkspace, plan: ScheduleCandidate, random: Random): ScheduleCandidate {
  const { peak, isStale } = follow(work, plan, random);
  return isStale && !work.isOver(peak) ? better(peak, searchCold(work, random)) : peak;
}

/** From a schedule for an earlier problem. Searches from cold too if it proves stale, or a fresh start beats it. */
export function searchWarm(work: ScheduleWorkspace, start: ScheduleCandidate, random: Random): ScheduleCandidate {
  const { peak, isStale } = follow(work, start, random);
  if (work.isOver(peak)) return peak;
  return isStale || hasBetterStart(work, peak, random) ? better(peak, searchCold(work, random)) : peak;
}
