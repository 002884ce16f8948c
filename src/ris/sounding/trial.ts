// A sounding of known channels through a simulated receiver, and what plans made from it are worth.
import { type Complex, polar } from "../../model/complex.ts";
import type { Pattern } from "../../model/pattern.ts";
import { type ComplexArray, zeros } from "../../radio/complex-array.ts";
import { evaluatePlan } from "../../radio/evaluate-plan.ts";
import type { Problem } from "../../radio/problem.ts";
import { effectiveChannel, reflectionOfPattern } from "../../radio/rates.ts";
import { solve } from "../../solver/solve.ts";
import { Random } from "../../support/random.ts";
import { type Estimate, estimateChannels } from "./estimate/estimate.ts";
import { patternAt, scheduleFor } from "./estimate/patterns.ts";

type Truth = Problem & { readonly states: readonly Complex[] };

export interface Receiver {
  /** How long the cell sends pilots under each pattern, at its whole power and bandwidth. */
  readonly pilotS: number;
  /** Without one, each neighbour's measurement has any phase at all, and a gain that is off by `WANDER_DB` RMS. */
  readonly sharedClock: boolean;
}

const WANDER_DB = 0.5;

/** One NR slot at a subcarrier spacing of 120 kHz, on radios that run free. */
export const REALISTIC: Receiver = { pilotS: 125e-6, sharedClock: false };

/** The least-squares channel from orthogonal pilots, among which the antennas share the power. */
export function simulateMeasurement(truth: Truth, pattern: Pattern, receiver: Receiver, random: Random): ComplexArray {
  const { channels, noiseW, powerW, bandwidthHz, states } = truth;
  const size = channels.rxAntennas * channels.txAntennas;
  const deviation = Math.sqrt((noiseW * channels.txAntennas) / (powerW * bandwidthHz * receiver.pilotS) / 2);
  const reflection = reflectionOfPattern(pattern, states);
  const measured = zeros(channels.neighbours * size);
  for (let cell = 0; cell < channels.neighbours; cell++) {
    const { re, im } = effectiveChannel(channels, cell, reflection);
    const drift = polar(10 ** ((WANDER_DB * random.normal()) / 20), 2 * Math.PI * random.uniform());
    const [gainRe, gainIm] = receiver.sharedClock ? [1, 0] : drift;
    for (let at = 0; at < size; at++) {
      measured.re[cell * size + at] = gainRe * re[at]! - gainIm * im[at]! + deviation * random.normal();
      measured.im[cell * size + at] = gainIm * re[at]! + gainRe * im[at]! + deviation * random.normal();
    }
  }
  return measured;
}

export interface Trial {
  readonly estimate: Estimate;
  /** What the plans from the estimate, from true CSI, and from true CSI without the RIS carry on the true channels. */
  readonly soundedBps: number;
  readonly trueBps: number;
  readonly noRisBps: number;
}

export function soundingTrial(truth: Truth, receiver: Receiver, seed: number): Trial {
  const { neighbours, rxAntennas, txAntennas, elements } = truth.channels;
  const schedule = scheduleFor({ elements, states: truth.states, stuck: [] });
  const random = new Random(seed, "receiver");
  const measured = Array.from({ length: schedule.count }, (_, index) =>
    simulateMeasurement(truth, patternAt(schedule, index), receiver, random),
  );
  const estimate = estimateChannels(schedule, { neighbours, rxAntennas, txAntennas }, measured);
  const carriedBps = (known: Problem, ris = true): number =>
    evaluatePlan(truth, solve(known, { ris })).score!.resolvableBps;
  return {
    estimate,
    soundedBps: carriedBps({ ...truth, channels: estimate.channels }),
    trueBps: carriedBps(truth),
    noRisBps: carriedBps(truth, false),
  };
}
