import { expect, test } from "vitest";
import type { Complex } from "../../src/model/complex.ts";
import { fromPairs, toPairs } from "../../src/radio/complex-array.ts";
import type { Problem } from "../../src/radio/problem.ts";
import {
  arrivals,
  effectiveChannels,
  linkRatesBps,
  reflectionOf,
  streamRateBps,
  whiteNoise,
} from "../../src/radio/rates.ts";

const ONE: Complex = [1, 0];
const I: Complex = [0, 1];
const real = (...values: number[]) => values.map((value): Complex => [value, 0]);

/** Two single-antenna neighbours, two transmit antennas and two elements. */
const problem: Problem = {
  channels: {
    neighbours: 2,
    rxAntennas: 1,
    txAntennas: 2,
    elements: 2,
    direct: fromPairs(real(3, 1, 0, 2)),
    risToCell: fromPairs([ONE, I, ...real(0, 2)]),
    cellToRis: fromPairs(real(1, 2, 3, 4)),
  },
  spareBps: [1, 1],
  demandBps: 1,
  bandwidthHz: 10,
  powerW: 2,
  noiseW: 2,
  states: [ONE, I],
};

test("equation 2 adds each element's path, turned by its state, to the direct one", () => {
  const reflection = reflectionOf({ states: [0, 1] }, problem.states);
  expect(toPairs(effectiveChannels(problem.channels, reflection)[0])).toEqual(real(3 + 1 - 3, 1 + 2 - 4));
  expect(toPairs(effectiveChannels(problem.channels, reflection)[1]).flat()).toEqual([0, 6, 2, 8]);
  expect(toPairs(effectiveChannels(problem.channels, null)[1])).toEqual(real(0, 2));
});

test("phases are radians, anticlockwise", () => {
  expect(toPairs(reflectionOf({ phasesRad: [Math.PI / 2] })!)).toEqual([[expect.closeTo(0), 1]]);
});

test("equations 3 and 4 count other streams as noise, and no spare caps the rate", () => {
  const helpers = [
    { cell: 1, rateBps: 0, precoder: real(0, 1) },
    { cell: 0, rateBps: 0, precoder: real(1, 0) },
  ];
  expect(linkRatesBps(problem, { helpers, ris: null })).toEqual([
    expect.closeTo(10 * Math.log2(1 + 4 / 2), 12),
    expect.closeTo(10 * Math.log2(1 + 9 / (2 + 1)), 12),
  ]);
});

test.each([1e-12, 1, 1e8, 1e15])("a second antenna nulls an interferer of SNR %d as far as it should", (snr) => {
  // The wanted stream has a part 0.6 along the interferer, and a part 0.8 across it.
  const rotation = fromPairs([
    [0.28, 0],
    [0, 0.96],
    [0, 0.96],
    [0.28, 0],
  ]);
  const heard = arrivals(rotation, [
    [
      [0.6, 0],
      [0, 0.8],
    ],
    real(Math.sqrt(snr), 0),
  ]);
  const sinr = 0.36 / (1 + snr) + 0.64;
  expect(streamRateBps(heard, 0, whiteNoise(2, 1), 1)).toBeCloseTo(Math.log2(1 + sinr), 7);
});
