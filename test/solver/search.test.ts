import { expect, test } from "vitest";
import { type Complex, evenStates, polar } from "../../src/model/complex.ts";
import { energy, fromPairs, toPairs, zeros } from "../../src/radio/complex-array.ts";
import { type Environment, PRESETS } from "../../src/radio/environment.ts";
import { generateProblem, type Scenario } from "../../src/radio/generate.ts";
import type { Problem } from "../../src/radio/problem.ts";
import { effectiveChannels, reflectionOfPattern } from "../../src/radio/rates.ts";
import { hotspot, uniform } from "../../src/radio/traffic.ts";
import { solve } from "../../src/solver/solve.ts";
import { expectValid, rayleigh } from "./problems.ts";

const LOSSY = [polar(0.55, 0), polar(0.58, (2 * Math.PI) / 3)];

function drawnFrom(changes: Partial<Environment>, rest: Partial<Scenario> = {}) {
  return (seed: number) =>
    generateProblem({ environment: { ...PRESETS.paper, ...changes }, traffic: hotspot(0.8), ...rest }, seed);
}

// The numbers are the most Mbit/s that hundreds of restarts found for seeds 0, 1, …
test.each([
  ["paper", true, drawnFrom({}), [2778.2, 2823.4, 2943.9, 3048.8]],
  ["blocked", true, drawnFrom(PRESETS.blocked), [438.7, 663.7, 608.6, 763.0]],
  ["ris-led", true, drawnFrom({ extraLossDb: 20 }), [1089.6, 1232.3, 1196.2, 1288.0]],
  [
    "tight",
    true,
    drawnFrom({ extraLossDb: 22, risDistanceM: 15 }, { traffic: uniform(0.8), layout: "centre" }),
    [670.5, 858.9, 831.6, 957.3],
  ],
  [
    "two-antenna",
    true,
    drawnFrom({ antennas: 2, extraLossDb: 10 }, { traffic: hotspot(0.4) }),
    [1269.7, 1385.8, 1385.2, 1557.6],
  ],
  ["fat-pipes", true, drawnFrom({ capacityBps: 1e10 }), [6447.4, 7910.9, 8241.8, 9136.1]],
  ["one-bit", true, drawnFrom({ extraLossDb: 20 }, { states: evenStates(1) }), [913.3, 996.0, 940.2, 1056.0]],
  ["two-bit", true, drawnFrom({ extraLossDb: 20 }, { states: evenStates(2) }), [1040.6, 1187.9, 1132.8, 1223.0]],
  ["lossy", true, drawnFrom({ extraLossDb: 20, risDistanceM: 5 }, { states: LOSSY }), [902.0, 983.0, 939.6, 1080.7]],
  [
    "large",
    true,
    drawnFrom({ antennas: 8, elements: 2048, neighbours: 18, extraLossDb: 20, risDistanceM: 25 }),
    [1692.7, 1983.3],
  ],
  ["paper", false, drawnFrom({}), [2370.9, 2792.5, 2516.2, 3028.7]],
  ["blocked", false, drawnFrom(PRESETS.blocked), [416.2, 451.2, 516.0, 556.6]],
  ["fat-pipes", false, drawnFrom({ capacityBps: 1e10 }), [5702.4, 7339.8, 7555.3, 8404.3]],
])("%s, with the RIS %s, comes within 1% of the best known", (_, ris, draw, bestMbps) => {
  const shares = bestMbps.map((best, seed) => {
    const problem = draw(seed);
    const solution = solve(problem, { ris });
    expectValid(problem, solution);
    expect(solution.upperBoundBps / 1e6).toBeGreaterThan(best - 0.1);
    return solution.resolvableBps / 1e6 / best;
  });
  expect(shares.reduce((a, b) => a + b) / shares.length).toBeGreaterThan(0.99);
  expect(Math.min(...shares)).toBeGreaterThan(0.97);
  expect(Math.max(...shares)).toBeLessThan(1.01);
});

/** Each neighbour's channel under every pattern. */
function everyPattern({ channels, states = [] }: Problem) {
  return Array.from({ length: states.length ** channels.elements }, (_, index) => {
    const pattern = Array.from(
      { length: channels.elements },
      (_, m) => Math.floor(index / states.length ** m) % states.length,
    );
    return effectiveChannels(channels, reflectionOfPattern(pattern, states));
  });
}

const UNEVEN: Complex[] = [polar(1, 0), polar(0.3, 1), polar(0.8, 2.5)];

test.each([
  [[3, 2, 1, 8], evenStates(1)],
  [[1, 1, 3, 4], evenStates(2)],
  [[2, 1, 1, 5], UNEVEN],
  [[1, 1, 1, 13], LOSSY],
])("one stream on %j matches an exhaustive search", (shape, states) => {
  for (let seed = 0; seed < 4; seed++) {
    const problem = rayleigh(seed, shape, { states });
    // With one antenna at either end, the best precoder gathers the channel's whole energy.
    const bestBps = Math.log2(1 + Math.max(...everyPattern(problem).flat().map(energy)));
    const { resolvableBps, upperBoundBps } = solve(problem);
    expect(resolvableBps).toBeCloseTo(bestBps, 5);
    expect(upperBoundBps).toBeGreaterThanOrEqual(bestBps);
  }
});

test.each([0, 1, 2, 3])("two streams match a solve under every pattern, with seed %d", (seed) => {
  const problem = rayleigh(seed, [3, 2, 2, 5], { states: evenStates(1), spareBps: [2, 3, 4], powerW: 2 });
  const carried = everyPattern(problem).map((each) => {
    const folded = { elements: 0, direct: fromPairs(each.flatMap(toPairs)), risToCell: zeros(0), cellToRis: zeros(0) };
    return solve({ ...problem, channels: { ...problem.channels, ...folded } }).resolvableBps;
  });
  const { resolvableBps, upperBoundBps } = solve(problem);
  expect(resolvableBps / Math.max(...carried)).toBeGreaterThan(0.999);
  expect(upperBoundBps).toBeGreaterThanOrEqual(Math.max(...carried));
});
