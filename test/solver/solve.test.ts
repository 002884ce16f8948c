import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { evenStates, polar } from "../../src/model/complex.ts";
import { LIMITS } from "../../src/model/limits.ts";
import { type ComplexArray, energy, zeros } from "../../src/radio/complex-array.ts";
import type { Problem } from "../../src/radio/problem.ts";
import { reserveKernel } from "../../src/solver/kernel.ts";
import { solve } from "../../src/solver/solve.ts";
import { Workspace } from "../../src/solver/workspace.ts";
import { InputError } from "../../src/support/errors.ts";
import { Random } from "../../src/support/random.ts";
import { drawn } from "../support/drawn.ts";
import { expectValid, gaussian, rayleigh, weightedBps } from "./problems.ts";

const INFINITE = Number.POSITIVE_INFINITY;
const risLed = (seed: number) => drawn(seed, { extraLossDb: 20, risDistanceM: 10 });

function mapChannels(problem: Problem, change: (array: ComplexArray) => ComplexArray): Problem {
  const { direct, risToCell, cellToRis } = problem.channels;
  const changed = { direct: change(direct), risToCell: change(risToCell), cellToRis: change(cellToRis) };
  return { ...problem, channels: { ...problem.channels, ...changed } };
}

afterEach(() => {
  vi.restoreAllMocks();
});

test("any problem gets a valid plan, and one that carries something if anything can be carried", () => {
  const upTo = (max: number, min = 1) => fc.integer({ min, max });
  const perNeighbour = (...values: number[]) => fc.array(fc.constantFrom(...values), { minLength: 6, maxLength: 6 });
  const state = fc.tuple(upTo(10), upTo(62, 0)).map(([modulus, phase]) => polar(modulus / 10, phase / 10));
  const problems = fc
    .record({
      seed: fc.nat(),
      shape: fc.tuple(upTo(6), upTo(4), upTo(4), fc.constantFrom(0, 1, 2, 3, 26, 33)),
      powerW: fc.constantFrom(1e-25, 1e-6, 0.1, 1, 100, 1e6, 1e11),
      spares: perNeighbour(0, 1e-12, 0.1, 1, 3, 30, INFINITE),
      weights: fc.option(perNeighbour(0, 1e-6, 1, 2, 1e9), { nil: undefined }),
      states: fc.option(fc.array(state, { minLength: 1, maxLength: 5 }), { nil: undefined, freq: 2 }),
    })
    .map(({ seed, shape, spares, weights, ...rest }) =>
      rayleigh(seed, shape, { ...rest, spareBps: spares.slice(0, shape[0]), weights: weights?.slice(0, shape[0]) }),
    );
  fc.assert(
    fc.property(problems, fc.boolean(), (problem, ris) => {
      const solution = solve(problem, { ris });
      expectValid(problem, solution);
      expect(solution.ris === null).toBe(!ris || problem.channels.elements === 0);
      expect(weightedBps(problem, solution)).toBeGreaterThanOrEqual(solution.upperBoundBps / 1000);
    }),
    { numRuns: 200 },
  );
});

describe("at the edges", () => {
  const problem = rayleigh(1, [3, 2, 2, 6], { states: evenStates(1) });

  test.each([
    ["no spare", { ...problem, spareBps: [0, 0, 0] }],
    ["no weight", { ...problem, weights: [0, 0, 0] }],
    ["no power", { ...problem, powerW: 0 }],
    ["no channel", mapChannels(problem, ({ re }) => zeros(re.length))],
  ])("%s carries nothing, and still gives a whole pattern", (_, empty) => {
    const ris = { states: [0, 0, 0, 0, 0, 0] };
    expect(solve(empty)).toEqual({ helpers: [], ris, resolvableBps: 0, survivability: 0, upperBoundBps: 0 });
  });

  test("the demand sets the survivability, and nothing else", () => {
    const { helpers, resolvableBps } = solve(problem);
    expect(solve({ ...problem, demandBps: 0 })).toMatchObject({ helpers, survivability: 1 });
    expect(solve({ ...problem, demandBps: 4 * resolvableBps })).toMatchObject({ helpers, survivability: 0.25 });
  });

  test("a neighbour that cannot be heard is left out", () => {
    const deaf = rayleigh(1, [3, 2, 3, 0], { powerW: 100 });
    for (const part of Object.values(deaf.channels.direct)) part.fill(0, 6, 12);
    expect(solve(deaf).helpers.map(({ cell }) => cell)).toEqual([0, 2]);
  });

  test("a RIS with no direct path beside it adds its elements in phase", () => {
    const { channels, ...rest } = rayleigh(2, [1, 1, 1, 37]);
    const size = ({ re, im }: ComplexArray, m: number) => Math.hypot(re[m], im[m]);
    const amplitude = channels.cellToRis.re.reduce(
      (sum, _, m) => sum + size(channels.risToCell, m) * size(channels.cellToRis, m),
      0,
    );
    const { resolvableBps } = solve({ ...rest, channels: { ...channels, direct: zeros(1) } });
    expect(resolvableBps).toBeCloseTo(Math.log2(1 + amplitude ** 2), 4);
  });

  test("a RIS whose only state absorbs is no RIS", () => {
    const absorbing = solve({ ...problem, states: [[0, 0]] });
    expect(absorbing.resolvableBps).toBeCloseTo(solve(problem, { ris: false }).resolvableBps, 3);
  });

  test("weights choose the helper, and leave its rate unweighted", () => {
    const single = rayleigh(3, [2, 1, 1, 0], { powerW: 1e4, spareBps: [1, 2] });
    expect(solve(single)).toMatchObject({ helpers: [{ cell: 1 }], resolvableBps: 2, upperBoundBps: 2 });
    expect(solve({ ...single, weights: [3, 1] })).toMatchObject({
      helpers: [{ cell: 0 }],
      resolvableBps: 1,
      upperBoundBps: 3,
    });
  });

  test("single and double precision carry the same", () => {
    const double = rayleigh(4, [3, 2, 2, 30]);
    const single = mapChannels(double, ({ re, im }) => ({ re: Float32Array.from(re), im: Float32Array.from(im) }));
    expect(solve(single).resolvableBps).toBeCloseTo(solve(double).resolvableBps, 2);
  });

  test("single-antenna receivers at high SNR get every stream's share of more power", () => {
    const at = (powerW: number) => solve(rayleigh(5, [6, 1, 4, 0], { powerW })).resolvableBps;
    expect(at(2 ** 34) - at(2 ** 24)).toBeCloseTo(4 * 10, 0);
  });

  test.each([[[LIMITS.neighbours, LIMITS.antennas, LIMITS.antennas, 8]], [[2, 1, 2, LIMITS.elements]]])(
    "a problem of %j is within the limits",
    (shape) => {
      const large = rayleigh(6, shape, { powerW: 1e-3 });
      const solution = solve(large, { deadlineMs: 100 });
      expectValid(large, solution);
      expect(solution.resolvableBps).toBeGreaterThan(0);
    },
  );

  test("a malformed problem or deadline is refused", () => {
    expect(() => solve({ ...problem, powerW: -1 })).toThrow(InputError);
    expect(() => solve(problem, { deadlineMs: Number.NaN })).toThrow(/deadlineMs is NaN/);
  });
});

test("a seed gives the same plan whatever was solved between", () => {
  const problem = { ...risLed(1), states: evenStates(2) };
  const solveBoth = () => [solve(problem, { seed: 7 }), solve(problem, { seed: 7, ris: false })];
  const first = solveBoth();
  solve(rayleigh(1, [9, 3, 5, 700]));
  expect(solveBoth()).toEqual(first);
});

test("solving again takes no more of the kernel's memory", () => {
  const memoryBytes = () => reserveKernel(1, 1, 1, 0, () => false).point.buffer.byteLength;
  const problem = rayleigh(1, [2, 1, 2, LIMITS.elements]);
  solve(problem, { deadlineMs: 0 });
  const before = memoryBytes();
  for (let round = 0; round < 5; round++) solve(problem, { deadlineMs: 0 });
  expect(memoryBytes()).toBe(before);
});

test.each([undefined, evenStates(2)])("a deadline stops the search with a valid plan, wherever it falls", (states) => {
  const problem = { ...risLed(2), states };
  let nowMs = 0;
  vi.spyOn(performance, "now").mockImplementation(() => nowMs++);
  const carried = [0, 3, 20, 60, 150, 300, 1e6].map((deadlineMs) => {
    nowMs = 0;
    const solution = solve(problem, { deadlineMs });
    expectValid(problem, solution);
    expect(nowMs).toBeLessThan(deadlineMs + 60);
    return solution.resolvableBps;
  });
  expect(carried[0]).toBeGreaterThan(0);
  expect(carried[0]).toBeLessThan(0.9 * carried[6]);
  expect(carried[5]).toBeGreaterThan(0.95 * carried[6]);
});

describe.each([
  ["any phase", undefined],
  ["two bits", evenStates(2)],
])("a warm start, with %s,", (_, states) => {
  const problem = { ...risLed(3), states };
  const earlier = solve(problem);

  test("follows a 5% drift as well as a cold search, in far fewer climbs", () => {
    const random = new Random("drift");
    const drifted = mapChannels(problem, (array) => {
      const { re, im } = gaussian(random, array.re.length, 0.05 * Math.sqrt(energy(array) / array.re.length));
      return { re: re.map((x, i) => x + array.re[i]), im: im.map((y, i) => y + array.im[i]) };
    });
    const climbs = vi.spyOn(Workspace.prototype, "climb").mock.calls;
    const cold = solve(drifted);
    const coldClimbs = climbs.length;
    const warm = solve(drifted, { warmStart: earlier });
    expectValid(drifted, warm);
    expect(warm.resolvableBps / cold.resolvableBps).toBeGreaterThan(0.995);
    expect(climbs.length - coldClimbs).toBeLessThan(coldClimbs / 2);
  });

  test.each([
    ["other channels", { ...risLed(4), states }],
    ["a helper without spare", { ...problem, spareBps: problem.spareBps.with(earlier.helpers.at(-1)!.cell, 0) }],
    ["far more spare", { ...problem, spareBps: problem.spareBps.map((spare) => 3 * spare) }],
  ])("is not misled by %s", (_, changed) => {
    const warm = solve(changed, { warmStart: earlier });
    expectValid(changed, warm);
    expect(warm.resolvableBps / solve(changed).resolvableBps).toBeGreaterThan(0.995);
  });

  test.each([
    ["no helpers", { ...earlier, helpers: [] }],
    ["no pattern", { ...earlier, ris: null }],
    ["a short pattern", { ...earlier, ris: { states: [0] } }],
    ["unknown states", { ...earlier, ris: { states: Array(512).fill(9) } }],
    ["a short precoder", { ...earlier, helpers: [{ cell: 0, rateBps: 1, precoder: [[1, 0] as const] }] }],
    ["NaN", { ...earlier, helpers: [{ cell: 0, rateBps: 1, precoder: Array(4).fill([Number.NaN, 0]) }] }],
  ])("is ignored if it has %s", (_, warmStart) => {
    expect(solve(problem, { warmStart })).toEqual(earlier);
  });
});
