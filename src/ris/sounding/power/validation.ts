// Holds the fitted models against readings that they were not fitted to.
import type { Complex } from "../../../model/complex.ts";
import { type Pattern, samePattern } from "../../../model/pattern.ts";
import { sum } from "../../../model/plan.ts";
import type { Estimate } from "../method.ts";
import { amplitudeUnder } from "./patterns.ts";
import type { LinkModel } from "./posterior.ts";

/** One neighbour's model, and its amplitudes under the held-out patterns, in the model's unit. */
export interface HeldOutLink {
  readonly model: LinkModel;
  readonly measured: readonly number[];
}

const DB_PER_NEPER = 20 / Math.LN10;
/** An error of this many times the noise, and this share of the amplitude more, is no longer noise. */
const MISFIT = { overNoise: 2, share: 0.05 };
/** Past this, and past what noise explains, a plan's rate would be wrong by more than its margin. */
const MAX_BEAM_ERROR_DB = 1;
/** A gain from the best pattern that is smaller than this is floating-point error. */
const ROUNDING = 1e-9;

function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

function rms(values: readonly number[]): number {
  return Math.sqrt(mean(values.map((value) => value ** 2)));
}

function relativeError(
  { model, measured }: HeldOutLink,
  states: readonly Complex[],
  patterns: readonly Pattern[],
): number {
  return rms(patterns.map((pattern, at) => amplitudeUnder(model, states, pattern) - measured[at]!)) / rms(measured);
}

function constantReadings(links: readonly HeldOutLink[]): string | undefined {
  if (links.some(({ measured }) => new Set(measured).size > 1)) return undefined;
  return "the readings are the same under every pattern. Check that each is measured anew, and that the surface is in view of both ends";
}

/** `errors` has one for each neighbour. They and `noise` are shares of the amplitude. */
function unexplainedReadings(errors: readonly number[], noise: number): string | undefined {
  const worst = Math.max(...errors);
  if (worst <= MISFIT.overNoise * noise + MISFIT.share) return undefined;
  return (
    `neighbour ${errors.indexOf(worst)}'s readings are off by ${(DB_PER_NEPER * worst).toFixed(1)} dB on new patterns, with a noise of ` +
    `${(DB_PER_NEPER * noise).toFixed(1)} dB. Keep the room still, and measure only once the surface has switched`
  );
}

/** `standardError` is that of the beam's measured amplitude, as a share of it. */
function wrongBeam(errorDb: number, standardError: number): string | undefined {
  if (Math.abs(errorDb) <= MAX_BEAM_ERROR_DB + 3 * DB_PER_NEPER * standardError) return undefined;
  return (
    `the best pattern gives ${Math.abs(errorDb).toFixed(1)} dB ${errorDb > 0 ? "less" : "more"} than predicted. ` +
    "Check the state table, and that the receiver is neither saturated nor near its floor"
  );
}

/** `beam` is the best pattern for `aimedAt`, and comes many times among `patterns`. Those repeats show the noise. */
export function validate(
  links: readonly HeldOutLink[],
  states: readonly Complex[],
  patterns: readonly Pattern[],
  { beam, aimedAt }: { beam: Pattern; aimedAt: number },
): Omit<Estimate, "channels"> {
  const { model, measured } = links[aimedAt]!;
  const repeats = measured.filter((_, at) => samePattern(patterns[at], beam));
  const measuredBeam = mean(repeats);
  const predictedBeam = amplitudeUnder(model, states, beam);
  const noise = rms(repeats.map((amplitude) => amplitude / measuredBeam - 1));
  const beamErrorDb = DB_PER_NEPER * Math.log(predictedBeam / measuredBeam);

  const errors = links.map((link) => relativeError(link, states, patterns));
  const error = Math.min(1, rms(errors));
  const added = measuredBeam - Math.abs(model.base);
  const beamDoubt = Math.hypot(predictedBeam - measuredBeam, (noise * measuredBeam) / Math.sqrt(repeats.length));
  const risError = added > beamDoubt + ROUNDING ? beamDoubt / added : 1;

  const misfit =
    constantReadings(links) ??
    unexplainedReadings(errors, noise) ??
    wrongBeam(beamErrorDb, noise / Math.sqrt(repeats.length));
  return {
    error,
    risError,
    misfit,
    heldOut: { patterns: patterns.length, errorDb: DB_PER_NEPER * rms(errors), beamErrorDb },
  };
}
