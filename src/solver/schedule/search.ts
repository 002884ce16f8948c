// The search for a schedule: successive halving over initial patterns, with new slots and a climb in each round.
import type { Random } from "../../support/random.ts";
import { bestFirst, better, type Surface } from "../candidate.ts";
import { refinePattern, roundToPattern } from "../patterns.ts";
import type { ScheduleCandidate } from "./candidate.ts";
import { firstSlots, withNewSlots } from "./new-slots.ts";
import type { ScheduleClimb, ScheduleWorkspace } from "./workspace.ts";

const SCREEN: ScheduleClimb = { softness: 0.15, maxSteps: 6, tolerance: 1e-3, precodersOnly: true };
/** Each round keeps fewer candidates, and has sharper caps than the last. */
const ROUNDS: readonly (ScheduleClimb & { readonly kept: number })[] = [
  { kept: 8, softness: 0.15, maxSteps: 10, tolerance: 5e-4 },
  { kept: 4, softness: 0.08, maxSteps: 15, tolerance: 3e-4 },
  { kept: 2, softness: 0.04, maxSteps: 25, tolerance: 1e-4 },
];
const POLISH: ScheduleClimb = { softness: 0.03, maxSteps: 40, tolerance: 3e-5, settled: true };
const REFIT: ScheduleClimb = { softness: 0.03, maxSteps: 8, tolerance: 1e-5, settled: true };
const MAX_POLISHES = 6;
/** A polish that adds less than this share is the last. */
const MIN_POLISH_GAIN = 5e-4;
const MAX_AIMED = 8;

/** Lazy, so that a search which is over stops making them. */
function* initialSurfaces({ space }: ScheduleWorkspace): Generator<Surface> {
  const links = [...space.links.keys()]
    .sort((a, b) => space.links[b]!.reflectedGain - space.links[a]!.reflectedGain)
    .slice(0, MAX_AIMED);
  yield space.aim(links.map((link) => ({ link, strength: 1 })));
  if (space.elements > 0) for (const link of links) yield space.aim([{ link, strength: 1 }]);
}

function polish(work: ScheduleWorkspace, start: ScheduleCandidate, random: Random): ScheduleCandidate {
  let best = start;
  let latest = start;
  for (let round = 0, slow = 0; round < MAX_POLISHES && slow < 2 && !work.isOver(best); round++) {
    latest = work.climb(withNewSlots(work, latest, random), POLISH);
    slow = latest.value > best.value * (1 + MIN_POLISH_GAIN) ? 0 : slow + 1;
    best = better(best, latest);
  }
  return best;
}

function searchAngles(work: ScheduleWorkspace, random: Random): ScheduleCandidate {
  let pool: ScheduleCandidate[] = [];
  for (const surface of initialSurfaces(work)) {
    const first = firstSlots(work, surface);
    pool.push(work.isOver(first) ? first : work.climb(first, SCREEN));
    if (work.isOver(pool.at(-1)!)) return bestFirst(pool)[0]!;
  }
  for (const round of ROUNDS) {
    const climbed: ScheduleCandidate[] = [];
    for (const candidate of bestFirst(pool).slice(0, round.kept)) {
      climbed.push(work.climb(withNewSlots(work, candidate, random), round));
      if (work.isOver(climbed.at(-1)!)) return bestFirst([...pool, ...climbed])[0]!;
    }
    pool = climbed;
  }
  return polish(work, bestFirst(pool)[0]!, random);
}

function refine(work: ScheduleWorkspace, start: ScheduleCandidate, random: Random): ScheduleCandidate {
  const { space } = work;
  if (!space.states) return polish(work, start, random);
  const refined = refinePattern(space, space.states, start, {
    refit: (candidate) => work.climb(candidate, REFIT),
    field: () => work.field(),
  });
  return polish(work, refined, random);
}

export function searchCold(work: ScheduleWorkspace, random: Random): ScheduleCandidate {
  const { space } = work;
  const relaxed = searchAngles(work, random);
  return space.states ? refine(work, roundToPattern(space, space.states, relaxed), random) : relaxed;
}

/** Follows an earlier schedule to its new peak. */
export function searchWarm(work: ScheduleWorkspace, start: ScheduleCandidate, random: Random): ScheduleCandidate {
  const earlier = work.climb(start, { ...REFIT, maxSteps: 0, precodersOnly: true });
  if (work.isOver(earlier)) return earlier;
  const followed = better(earlier, refine(work, work.climb(earlier, SCREEN), random));
  const isStale = followed.value > 1.05 * earlier.value || earlier.value === 0;
  return isStale && !work.isOver(followed) ? better(followed, searchCold(work, random)) : followed;
}
