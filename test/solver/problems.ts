import { expect } from "vitest";
import { type ComplexArray, energy, fromPairs } from "../../src/radio/complex-array.ts";
import type { Plan, Problem, Solution } from "../../src/radio/problem.ts";
import { linkRatesBps } from "../../src/radio/rates.ts";
import { Random } from "../../src/support/random.ts";

export function gaussian(random: Random, length: number, size = 1): ComplexArray {
  const part = () => Float64Array.from({ length }, () => (size * random.normal()) / Math.SQRT2);
  return { re: part(), im: part() };
}

/** Rayleigh channels of about unit gain, on unit noise and bandwidth, so that `powerW` is the SNR. */
export function rayleigh(seed: number, [neighbours, rx, tx, elements]: number[], rest: Partial<Problem> = {}): Problem {
  const random = new Random(seed);
  return {
    channels: {
      neighbours,
      rxAntennas: rx,
      txAntennas: tx,
      elements,
      direct: gaussian(random, neighbours * rx * tx),
      risToCell: gaussian(random, neighbours * rx * elements, 1 / Math.sqrt(elements)),
      cellToRis: gaussian(random, elements * tx),
    },
    spareBps: Array(neighbours).fill(Number.POSITIVE_INFINITY),
    demandBps: 5,
    bandwidthHz: 1,
    powerW: 1,
    noiseW: 1,
    ...rest,
  };
}

export function weightedBps({ weights }: Problem, { helpers }: Plan) {
  return helpers.reduce((sum, { cell, rateBps }) => sum + (weights?.[cell] ?? 1) * rateBps, 0);
}

/** Every constraint of the paper's problem P0, and every promise that a solution makes. */
export function expectValid(problem: Problem, solution: Solution) {
  const { channels, spareBps, states, weights } = problem;
  const { helpers, ris, resolvableBps, upperBoundBps } = solution;
  expect(new Set(helpers.map(({ cell }) => cell)).size).toBe(helpers.length);
  expect(helpers.length).toBeLessThanOrEqual(channels.txAntennas);
  expect(energy(fromPairs(helpers.flatMap(({ precoder }) => precoder)))).toBeLessThanOrEqual(problem.powerW);
  if (ris) {
    const values = "states" in ris ? ris.states : ris.phasesRad;
    expect("states" in ris).toBe(states !== undefined);
    expect(values).toHaveLength(channels.elements);
    expect(values.every((value) => (states ? value in states : value >= 0 && value <= 2 * Math.PI))).toBe(true);
  }

  const ratesBps = linkRatesBps(problem, solution);
  for (const [k, { cell, rateBps }] of helpers.entries()) {
    expect(rateBps).toBeGreaterThan(0);
    expect(rateBps / Math.min(ratesBps[k], spareBps[cell])).toBeCloseTo(1, 7);
  }
  expect(resolvableBps).toBe(helpers.reduce((sum, { rateBps }) => sum + rateBps, 0));

  const worths = spareBps.map((spare, cell) => (weights?.[cell] === 0 ? 0 : spare * (weights?.[cell] ?? 1)));
  const largest = worths.sort((a, b) => b - a || 0).slice(0, channels.txAntennas);
  expect(upperBoundBps).toBeLessThan(Number.POSITIVE_INFINITY);
  expect(upperBoundBps).toBeLessThanOrEqual(largest.reduce((a, b) => a + b) * (1 + 1e-12));
  expect(upperBoundBps * (1 + 1e-12)).toBeGreaterThanOrEqual(weightedBps(problem, solution));
}
