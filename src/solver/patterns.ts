// From angles to a pattern of states, and from one pattern to a better one.
import type { Complex } from "../model/complex.ts";
import type { ComplexArray } from "../radio/complex-array.ts";
import { ENOUGH, type Valued } from "./candidate.ts";
import { furthestState, nearestState } from "./states.ts";
import type { Workspace } from "./workspace.ts";

/** How a plan or a schedule follows a change of pattern. */
interface Follower<T> {
  /** Fits everything else to the candidate's pattern. */
  refit(candidate: T): T;
  /** The objective's gradient by φ after the last refit. */
  field(): ComplexArray;
}

const MAX_TRIES = 16;
/** Switches that promise less than this share of the value are not tried. */
const MIN_PROMISE = 1e-4;

interface Switch {
  readonly element: number;
  readonly state: number;
  /** What it adds to the value, to first order. */
  readonly gain: number;
}

/** Each element's best switch, where it has one. The best come first. */
function findSwitches({ re, im }: ComplexArray, states: readonly Complex[], pattern: Uint8Array): Switch[] {
  const switches: Switch[] = [];
  for (let element = 0; element < pattern.length; element++) {
    const x = re[element]!;
    const y = -im[element]!;
    const state = furthestState(states, x, y);
    if (state === pattern[element]) continue;
    const to = states[state]!;
    const from = states[pattern[element]!]!;
    switches.push({ element, state, gain: x * (to[0] - from[0]) + y * (to[1] - from[1]) });
  }
  return switches.sort((a, b) => b.gain - a.gain);
}

/** Makes the most promising switches together, and fewer of them whenever that overshoots. */
export function refinePattern<T extends Valued>(
  space: Workspace,
  states: readonly Complex[],
  start: T,
  { refit, field }: Follower<T>,
): T {
  let best = refit(start);
  let switches = findSwitches(field(), states, best.surface as Uint8Array);
  let count = switches.length;
  for (let tries = 0; tries < MAX_TRIES && best.value < ENOUGH && !space.expired(); tries++) {
    const chosen = switches.slice(0, count);
    if (chosen.reduce((sum, { gain }) => sum + gain, 0) <= MIN_PROMISE * best.value) break;
    const pattern = Uint8Array.from(best.surface);
    for (const { element, state } of chosen) pattern[element] = state;
    const trial = refit({ ...best, surface: pattern });
    if (trial.value > best.value) {
      best = trial;
      switches = findSwitches(field(), states, pattern);
    } else {
      count = Math.floor(chosen.length / 3);
    }
  }
  return best;
}

/** Gives each element the state nearest to its place on the ellipse. The value is then a guess. */
export function roundToPattern<T extends Valued>(space: Workspace, states: readonly Complex[], relaxed: T): T {
  const { re, im } = space.reflection(relaxed.surface);
  const pattern = new Uint8Array(space.elements);
  for (let m = 0; m < pattern.length; m++) pattern[m] = nearestState(states, re[m]!, im[m]!);
  return { ...relaxed, surface: pattern };
}
