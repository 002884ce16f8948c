// A sounding of known channels through a simulated receiver, and what plans made from it are worth.
import { type Complex, polar } from "../../model/complex.ts";
import type { Pattern } from "../../model/pattern.ts";
import { type ComplexArray, energy, zeros } from "../../radio/complex-array.ts";
import { evaluatePlan } from "../../radio/evaluate-plan.ts";
import type { Problem, Solution } from "../../radio/problem.ts";
import { effectiveChannels, reflectionOfPattern } from "../../radio/rates.ts";
import { solve } from "../../solver/solve.ts";
import { Random } from "../../support/random.ts";
import { channelMethod } from "./estimate/method.ts";
import type { Estimate, Method } from "./method.ts";
import { PowerMethod } from "./power/method.ts";
import { dBmOf, type Readings } from "./power/readings.ts";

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
  for (const [cell, { re, im }] of effectiveChannels(channels, reflection).entries()) {
    const drift = polar(10 ** ((WANDER_DB * random.normal()) / 20), 2 * Math.PI * random.uniform());
    const [gainRe, gainIm] = receiver.sharedClock ? [1, 0] : drift;
    for (let at = 0; at < size; at++) {
      measured.re[cell * size + at] = gainRe * re[at]! - gainIm * im[at]! + deviation * random.normal();
      measured.im[cell * size + at] = gainIm * re[at]! + gainRe * im[at]! + deviation * random.normal();
    }
  }
  return measured;
}

/** Each neighbour's power in whole dBm, after Gaussian noise of `noiseDb`. The truth has one antenna at each end. */
export function simulateReadings(truth: Truth, pattern: Pattern, noiseDb: number, random: Random): Readings {
  const reflection = reflectionOfPattern(pattern, truth.states);
  return effectiveChannels(truth.channels, reflection).map((channel) => {
    const receivedW = truth.powerW * energy(channel);
    return Math.round(dBmOf(receivedW) + noiseDb * random.normal());
  });
}

/** Runs a method with no surface, on a function that stands for the measurement. */
export function estimateWith<M>(method: Method<M>, measure: (pattern: Pattern) => M): Estimate {
  const measured: M[] = [];
  while (measured.length < method.count) measured.push(measure(method.patternAt(measured.length, measured)));
  return method.estimate(measured);
}

export interface Trial {
  readonly estimate: Estimate;
  /** What the plans from the estimate, from true CSI, and from true CSI without the RIS carry on the true channels. */
  readonly soundedBps: number;
  readonly trueBps: number;
  readonly noRisBps: number;
  /** What the plan from the estimate says that it carries. */
  readonly claimedBps: number;
}

function judge(truth: Truth, estimate: Estimate): Trial {
  const carriedBps = (plan: Solution): number => evaluatePlan(truth, plan).score!.resolvableBps;
  const sounded = solve({ ...truth, channels: estimate.channels });
  return {
    estimate,
    soundedBps: carriedBps(sounded),
    trueBps: carriedBps(solve(truth)),
    noRisBps: carriedBps(solve(truth, { ris: false })),
    claimedBps: sounded.resolvableBps,
  };
}

export function soundingTrial(truth: Truth, receiver: Receiver, seed: number): Trial {
  const { neighbours, rxAntennas, txAntennas, elements } = truth.channels;
  const shape = { neighbours, rxAntennas, txAntennas };
  const method = channelMethod({ elements, states: truth.states, stuck: [] });
  const random = new Random(seed, "receiver");
  const estimate = estimateWith(method, (pattern) => ({
    shape,
    channel: simulateMeasurement(truth, pattern, receiver, random),
  }));
  return judge(truth, estimate);
}

export function powerOnlyTrial(truth: Truth, noiseDb: number, seed: number): Trial {
  const method = new PowerMethod({ elements: truth.channels.elements, states: truth.states, stuck: [] }, truth.powerW);
  const random = new Random(seed, "receiver");
  const estimate = estimateWith(method, (pattern) => simulateReadings(truth, pattern, noiseDb, random));
  return judge(truth, estimate);
}
