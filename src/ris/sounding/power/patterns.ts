// The patterns of a power-only sounding, over the elements that can move. `states` are the centred coefficients.
import type { Complex } from "../../../model/complex.ts";
import type { Pattern } from "../../../model/pattern.ts";
import type { Random } from "../../../support/random.ts";
import { type Grid, realWaves } from "./plane-wave.ts";
import type { LinkModel } from "./posterior.ts";

export interface Beam {
  readonly pattern: Pattern;
  /** The channel's size under it, by the model. */
  readonly amplitude: number;
}

/** The phases that are tried for the channel under a beam. */
const BEAM_PHASES = 64;
/** A null leaves this much of the base, so that readings stay well above the receiver's floor. */
const NULL_DEPTH = 0.25;
/** The share of the elements that may be set against the base. The others stay random. */
const MAX_NULLING_SHARE = 0.5;
/** How often such an element is so set. The exceptions keep it measurable. */
const NULLING_CHANCE = 0.9;

/** For each element, the state that adds most to the channel along this phase, and how much that is. */
function aimAlong(
  { cascades }: LinkModel,
  states: readonly Complex[],
  phaseRad: number,
): { pattern: Pattern; gains: Float64Array } {
  const cos = Math.cos(phaseRad);
  const sin = Math.sin(phaseRad);
  const pattern = new Uint8Array(cascades.re.length);
  const gains = new Float64Array(pattern.length);
  for (const element of pattern.keys()) {
    const re = cascades.re[element]! * cos + cascades.im[element]! * sin;
    const im = cascades.im[element]! * cos - cascades.re[element]! * sin;
    for (const [state, coefficient] of states.entries()) {
      const gain = re * coefficient[0] - im * coefficient[1];
      if (gain <= gains[element]!) continue;
      gains[element] = gain;
      pattern[element] = state;
    }
  }
  return { pattern, gains };
}

export function amplitudeUnder({ base, cascades }: LinkModel, states: readonly Complex[], pattern: Pattern): number {
  let sumRe = base;
  let sumIm = 0;
  for (const [element, state] of pattern.entries()) {
    const [re, im] = states[state]!;
    sumRe += cascades.re[element]! * re - cascades.im[element]! * im;
    sumIm += cascades.re[element]! * im + cascades.im[element]! * re;
  }
  return Math.hypot(sumRe, sumIm);
}

export function bestBeam(model: LinkModel, states: readonly Complex[]): Beam {
  const beams = Array.from({ length: BEAM_PHASES }, (_, step) => {
    const { pattern } = aimAlong(model, states, (2 * Math.PI * step) / BEAM_PHASES);
    return { pattern, amplitude: amplitudeUnder(model, states, pattern) };
  });
  return beams.reduce((best, beam) => (beam.amplitude > best.amplitude ? beam : best));
}

/** The beams for each of the real waves, both ways up. `pair` has two states that lie far apart. */
export function realWaveBeams(grid: Grid, pair: readonly [number, number]): Pattern[] {
  return realWaves(grid).flatMap((signs) =>
    [1, -1].map((way) => Uint8Array.from(signs, (sign) => (sign === way ? pair[0] : pair[1]))),
  );
}

export function randomPattern(elements: number, stateCount: number, random: Random): Pattern {
  return Uint8Array.from({ length: elements }, () => random.below(stateCount));
}

/**
 * Draws patterns whose strongest elements cancel part of the direct path. A reading's error is a share of the reading,
 * so the other elements, whose best states are still in doubt, then stand out further from the noise.
 */
export function nullingPatterns(model: LinkModel, states: readonly Complex[], random: Random): () => Pattern {
  const against = aimAlong(model, states, model.base > 0 ? Math.PI : 0);
  const strongestFirst = [...against.gains.keys()].sort((a, b) => against.gains[b]! - against.gains[a]!);
  const nulling: number[] = [];
  let toCancel = (1 - NULL_DEPTH) * Math.abs(model.base);
  for (const element of strongestFirst.slice(0, MAX_NULLING_SHARE * strongestFirst.length)) {
    if (toCancel <= 0) break;
    nulling.push(element);
    toCancel -= NULLING_CHANCE * against.gains[element]!;
  }
  return () => {
    const pattern = randomPattern(against.pattern.length, states.length, random);
    for (const element of nulling) if (random.uniform() < NULLING_CHANCE) pattern[element] = against.pattern[element]!;
    return pattern;
  };
}
