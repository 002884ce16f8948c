// On a RIS of a few elements each switch is a large step, so gradients mislead. Patterns are tried outright.
import type { Random } from "../support/random.ts";
import { bestFirst, better, type Candidate, type Valued } from "./candidate.ts";
import { initialPointOn } from "./initial-points.ts";
import { improve, isOver, polish } from "./successive-halving.ts";
import type { Climb, Workspace } from "./workspace.ts";

/** With more patterns than this, rounding is as good as trying them. */
const MAX_PATTERNS = 2 ** 24;
/** With more patterns than this, a sample of them is screened. */
const MAX_LISTED = 2 ** 12;
const SAMPLE = 256;
const SHORTLIST = 64;
const MAX_SWITCHED = 6;

const REFIT: Climb = { softness: 0.02, maxSteps: 8, tolerance: 1e-5 };

export function hasFewPatterns(elements: number, states: number): boolean {
  return states > 1 && states ** elements <= MAX_PATTERNS;
}

/** Every pattern if there are at most `maxListed`, and else a sample. */
export function patternsToScreen(elements: number, states: number, maxListed: number, random: Random): Uint8Array[] {
  const pattern = (stateOf: (element: number) => number): Uint8Array =>
    new Uint8Array(elements).map((_, m) => stateOf(m));
  const count = states ** elements;
  return count <= maxListed
    ? Array.from({ length: count }, (_, index) => pattern((m) => Math.floor(index / states ** m) % states))
    : Array.from({ length: SAMPLE }, () => pattern(() => random.below(states)));
}

/** Switches one element at a time, and refits the precoders, until no switch helps. */
export function switchSingly<T extends Valued>(
  space: Workspace,
  states: number,
  start: T,
  refit: (candidate: T) => T,
): T {
  let best = start;
  for (let before = -1; best.value > before * (1 + 1e-4); ) {
    before = best.value;
    for (let m = 0; m < space.elements && !isOver(space, best); m++) {
      for (let state = 0; state < states; state++) {
        best = better(best, refit({ ...best, surface: best.surface.with(m, state) }));
      }
    }
  }
  return best;
}

export function searchFewPatterns(space: Workspace, states: number, rounded: Candidate, random: Random): Candidate {
  const screened = [rounded];
  for (const pattern of patternsToScreen(space.elements, states, MAX_LISTED, random)) {
    if (isOver(space, screened.at(-1)!)) return bestFirst(screened)[0]!;
    screened.push(initialPointOn(space, pattern));
  }
  const shortlist = bestFirst(screened).slice(0, SHORTLIST);
  return bestFirst(shortlist.map((candidate) => polish(space, improve(space, candidate))))
    .slice(0, MAX_SWITCHED)
    .map((candidate) => switchSingly(space, states, candidate, (candidate) => space.climb(candidate, REFIT)))
    .map((candidate) => polish(space, improve(space, candidate)))
    .reduce(better);
}
