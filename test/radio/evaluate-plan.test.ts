import { expect, it } from "vitest";
import { fromPairs } from "../../src/radio/complex-array.ts";
import { type ClaimedPlan, evaluatePlan } from "../../src/radio/evaluate-plan.ts";
import type { Problem } from "../../src/radio/problem.ts";

const reals = (...values: number[]) => fromPairs(values.map((value) => [value, 0]));

/** Cell 0 hears antenna 0, cell 1 hears antenna 1, and the one element doubles or cancels cell 0's path. */
const problem: Problem = {
  channels: {
    neighbours: 3,
    rxAntennas: 1,
    txAntennas: 2,
    elements: 1,
    direct: reals(1, 0, 0, 1, 0, 0),
    risToCell: reals(1, 0, 0),
    cellToRis: reals(1, 0),
  },
  spareBps: [5e6, 0.5e6, 1e6],
  demandBps: 10e6,
  bandwidthHz: 1e6,
  powerW: 1.75,
  noiseW: 1,
  states: [
    [1, 0],
    [-1, 0],
  ],
};

const first = {
  cell: 0,
  precoder: [
    [0, Math.sqrt(0.75)],
    [0, 0],
  ],
} as const;
const second = {
  cell: 1,
  precoder: [
    [0, 0],
    [1, 0],
  ],
} as const;
const idle = {
  cell: 2,
  precoder: [
    [0, 0],
    [0, 0],
  ],
} as const;
const plan: ClaimedPlan = { helpers: [first, second], ris: { states: [0] } };
const broken = (change: Partial<ClaimedPlan>, on = problem) =>
  evaluatePlan(on, { ...plan, ...change }).violations.map(({ constraint }) => constraint);

it("scores a plan that can be worked by hand", () => {
  const near = (value: number) => expect.closeTo(value, 6);
  expect(evaluatePlan(problem, plan)).toEqual({
    violations: [],
    score: {
      helpers: [
        { cell: 0, linkBps: near(2e6), rateBps: near(2e6) },
        { cell: 1, linkBps: near(1e6), rateBps: 0.5e6 },
      ],
      resolvableBps: near(2.5e6),
      survivability: near(0.25),
      powerW: near(1.75),
    },
  });
});

it.each<[string, Partial<ClaimedPlan>, string[]]>([
  ["true claims", { helpers: [{ ...first, rateBps: 2e6 }, second], resolvableBps: 2.5e6, survivability: 0.25 }, []],
  ["a phase that is one of the states", { ris: { phasesRad: [-Math.PI] } }, []],
  ["even states that the RIS has", { bits: 2, ris: { states: [2] } }, []],
  [
    "too much power",
    {
      helpers: [
        {
          ...first,
          precoder: [
            [1, 0],
            [0, 0],
          ],
        },
        second,
      ],
    },
    ["power"],
  ],
  ["too many streams", { helpers: [first, second, idle] }, ["streams"]],
  ["a rate above the spare", { helpers: [first, { ...second, rateBps: 0.6e6 }] }, ["spare"]],
  ["a rate above the link's", { helpers: [{ ...first, rateBps: 2.001e6 }, second] }, ["rate"]],
  ["a rate that needs another pattern", { helpers: [{ ...first, rateBps: 2e6 }], ris: { states: [1] } }, ["rate"]],
  ["an overstated total", { resolvableBps: 3e6 }, ["total"]],
  ["an overstated survivability", { survivability: 0.3 }, ["total"]],
  ["a phase between the states", { ris: { phasesRad: [1] } }, ["pattern"]],
  ["even states that the RIS lacks", { bits: 2, ris: { states: [1] } }, ["pattern"]],
  [
    "several faults",
    { helpers: [first, { ...second, rateBps: 9e6 }, { ...second, cell: 2 }] },
    ["streams", "power", "spare", "rate"],
  ],
])("judges %s", (_, change, constraints) => {
  expect(broken(change)).toEqual(constraints);
});

it.each<[string, Partial<ClaimedPlan>, string]>([
  ["an unknown cell", { helpers: [{ ...first, cell: 3 }] }, "cell"],
  ["a fractional cell", { helpers: [{ ...first, cell: 0.5 }] }, "cell"],
  ["a helper twice", { helpers: [first, first] }, "cell"],
  ["a short precoder", { helpers: [{ ...first, precoder: [[1, 0]] }] }, "precoder"],
  ["a long pattern", { ris: { states: [0, 0] } }, "pattern"],
  ["a negative state", { ris: { states: [-1] } }, "pattern"],
  ["a state past the last", { ris: { states: [2] } }, "pattern"],
  [
    "a power that overflows",
    {
      helpers: [
        {
          ...first,
          precoder: [
            [1e200, 0],
            [0, 0],
          ],
        },
      ],
    },
    "power",
  ],
])("gives no score for %s", (_, change, constraint) => {
  expect(evaluatePlan(problem, { ...plan, ...change })).toMatchObject({ score: null, violations: [{ constraint }] });
});

it("needs the bits to read states for a continuous surface", () => {
  const continuous = { ...problem, states: undefined };
  expect(broken({}, continuous)).toEqual(["pattern"]);
  expect(broken({ bits: 1 }, continuous)).toEqual([]);
});
