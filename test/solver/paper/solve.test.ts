import fc from "fast-check";
import { expect, it } from "vitest";
import { evenStates } from "../../../src/model/complex.ts";
import { energy, zeros } from "../../../src/radio/complex-array.ts";
import { type Environment, PRESETS } from "../../../src/radio/environment.ts";
import { evaluatePlan } from "../../../src/radio/evaluate-plan.ts";
import { generateProblem, type Scenario } from "../../../src/radio/generate.ts";
import { hotspot, uniform } from "../../../src/radio/traffic.ts";
import { solveByPaper } from "../../../src/solver/paper/solve.ts";
import { drawn } from "../../support/drawn.ts";

const small = drawn(1, { antennas: 2, neighbours: 4, elements: 16, risDistanceM: 1 });

it("gives a valid plan within the bound, for any problem", () => {
  const size = fc.integer({ min: 1, max: 3 });
  const environments = fc.record({
    antennas: size,
    rxAntennas: size,
    neighbours: fc.integer({ min: 1, max: 4 }),
    elements: fc.nat(6),
    noiseW: fc.constantFrom(1e-24, 1e-18, 1e-13, 1e-12, 1e-3),
    risDistanceM: fc.constant(1),
  });
  const four = (...values: number[]) => fc.array(fc.constantFrom(...values), { minLength: 4, maxLength: 4 });
  const spares = four(0, 1e-3, 1e8, 5e9, Infinity);
  const weightings = four(0, 1e-9, 1, 7);
  const holds = fc.property(
    fc.nat(),
    environments,
    spares,
    weightings,
    fc.boolean(),
    fc.boolean(),
    (seed, environment, spareBps, weights, ris, discrete) => {
      const problem = {
        ...drawn(seed, environment),
        spareBps: spareBps.slice(0, environment.neighbours),
        weights: weights.slice(0, environment.neighbours),
        states: discrete ? evenStates(1) : undefined,
      };
      const solution = solveByPaper(problem, { ris, iterations: 3 });
      expect(evaluatePlan(problem, solution).violations).toEqual([]);
      const weightedBps = solution.helpers.reduce((sum, { cell, rateBps }) => sum + weights[cell] * rateBps, 0);
      expect(weightedBps).toBeLessThanOrEqual(solution.upperBoundBps * (1 + 1e-6));
    },
  );
  fc.assert(holds);
});

it("reaches the capacity of a single link", () => {
  const problem = { ...drawn(2, { neighbours: 1, rxAntennas: 1 }), spareBps: [Infinity] };
  const capacityBps = 1e9 * Math.log2(1 + (5 * energy(problem.channels.direct)) / 1e-12);
  expect(solveByPaper(problem, { ris: false }).resolvableBps / capacityBps).toBeCloseTo(1, 4);
});

it.each([
  ["no spare", { spareBps: [0, 0, 0, 0] }],
  ["no power", { powerW: 0 }],
  ["no channel", { channels: { ...small.channels, direct: zeros(16), cellToRis: zeros(32) } }],
])("carries nothing with %s", (_, change) => {
  expect(solveByPaper({ ...small, ...change })).toMatchObject({ helpers: [], resolvableBps: 0, survivability: 0 });
});

it("follows the weights", () => {
  const { helpers } = solveByPaper({ ...small, weights: [1, 1, 1, 1000] });
  expect(helpers.toSorted((a, b) => b.rateBps - a.rateBps)[0].cell).toBe(3);
  expect(solveByPaper(small).helpers.map(({ cell }) => cell)).not.toContain(3);
});

it("has no pattern where there is no RIS", () => {
  expect(solveByPaper(drawn(1, { elements: 0 }), { iterations: 1 }).ris).toBeNull();
});

it("depends on the seed alone", () => {
  expect(solveByPaper(small, { seed: 1 })).toEqual(solveByPaper(small, { seed: 1 }));
  expect(solveByPaper(small, { seed: 2 }).ris).not.toEqual(solveByPaper(small, { seed: 1 }).ris);
});

it.each([
  [{ antennas: 9, neighbours: 9, elements: 1 }, "at most 8 streams, and the problem has 9"],
  [
    { antennas: 8, neighbours: 8, elements: 4097, rxAntennas: 1 },
    "with 8 streams Algorithm 1 takes at most 4096 elements",
  ],
])("refuses a problem that would take many minutes (%#)", (size, message) => {
  expect(() => solveByPaper(drawn(1, size))).toThrow(message);
});

// The rates are those of another implementation of Algorithm 1, on cvxpy and Clarabel, from another random pattern.
it.each<[string, Partial<Environment>, Partial<Scenario>, number]>([
  ["Table I", {}, {}, 3051.8e6],
  ["the fitted preset", PRESETS.blocked, {}, 529.7e6],
  ["a RIS that carries most", { extraLossDb: 20 }, {}, 1089.5e6],
  ["little spare", { extraLossDb: 22, risDistanceM: 15 }, { layout: "centre", traffic: uniform(0.8) }, 849.6e6],
  ["two antennas", { extraLossDb: 10, antennas: 2 }, { traffic: hotspot(0.4) }, 1178.8e6],
  ["ample spare", { capacityBps: 1e10 }, {}, 7907.6e6],
])("with %s, is within a twentieth of Algorithm 1 on a conic solver", (_, changes, rest, referenceBps) => {
  const problem = generateProblem(
    { environment: { ...PRESETS.paper, ...changes }, traffic: hotspot(0.8), ...rest },
    11,
  );
  expect(solveByPaper(problem).resolvableBps / referenceBps).toBeCloseTo(1, 1);
});
