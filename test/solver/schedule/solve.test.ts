import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { evenStates } from "../../../src/model/complex.ts";
import { DIRECTIONS } from "../../../src/model/direction.ts";
import { sum } from "../../../src/model/plan.ts";
import { type Environment, PRESETS } from "../../../src/radio/environment.ts";
import { evaluateSchedule } from "../../../src/radio/evaluate-schedule.ts";
import { generateProblem, type Scenario } from "../../../src/radio/generate.ts";
import type { Problem } from "../../../src/radio/problem.ts";
import { effectiveChannels, reflectionOfPattern } from "../../../src/radio/rates.ts";
import { hotspot, uniform } from "../../../src/radio/traffic.ts";
import { type ScheduleOptions, solveSchedule } from "../../../src/solver/schedule/solve.ts";
import { ScheduleWorkspace } from "../../../src/solver/schedule/workspace.ts";
import { solve } from "../../../src/solver/solve.ts";
import { rayleigh } from "../problems.ts";

function draw(seed: number, changes: Partial<Environment>, rest: Partial<Scenario> = {}) {
  return generateProblem({ environment: { ...PRESETS.paper, ...changes }, traffic: uniform(0.85), ...rest }, seed);
}

const twoChains = (seed: number) => draw(seed, { antennas: 2, extraLossDb: 8, risDistanceM: 50 });
const bothWays = (seed: number, rest = {}) =>
  draw(seed, { extraLossDb: 20, risDistanceM: 50 }, { traffic: hotspot(0.2), downEta: 0.8, ...rest });

/** Solves, and checks every constraint and every promise that a solution makes. */
function solveChecked(problem: Problem, options: ScheduleOptions = {}) {
  const solution = solveSchedule(problem, options);
  const { violations, score } = evaluateSchedule(problem, solution, options);
  expect(violations).toEqual([]);
  expect(solution.survivability).toBeCloseTo(score!.survivability, 9);
  expect(solution.survivability).toBeLessThanOrEqual(solution.upperBound);
  expect(solution.upperBound).toBeLessThanOrEqual(1);
  for (const { share, helpers } of solution.slots) {
    expect(Math.min(share, helpers.length, ...helpers.map(({ rateBps }) => rateBps))).toBeGreaterThan(0);
  }
  for (const direction of DIRECTIONS) {
    expect(solution.slots.filter((slot) => slot.direction === direction).length).toBeLessThanOrEqual(
      options.maxSlots ?? 16,
    );
  }
  return solution;
}

test("one antenna takes turns, the fastest helper first", () => {
  const { channels, ...rest } = rayleigh(1, [3, 1, 1, 0]);
  // These gains give 4, 2 and 1 bit/s.
  const direct = { re: Float64Array.of(15, 3, 1).map(Math.sqrt), im: new Float64Array(3) };
  const solution = solveChecked({ ...rest, channels: { ...channels, direct }, spareBps: [1, 1, 9] });
  expect(solution.slots.map(({ share, helpers }) => [helpers[0].cell, +share.toFixed(6)]).sort()).toEqual([
    [0, 0.25],
    [1, 0.5],
    [2, 0.25],
  ]);
  expect(solution.survivability).toBeCloseTo(2.25 / 5, 9);
  expect(solution.upperBound).toBeCloseTo(2.25 / 5, 6);
});

test("a busy network reaches every cable's spare", () => {
  const problem = draw(1, {}, { traffic: uniform(0.9) });
  expect(solveChecked(problem).upBps / sum(problem.spareBps)).toBeCloseTo(1, 5);
});

// The numbers are the highest survivability that a long search found for seeds 0, 1, …
test.each([
  ["two chains", twoChains, {}, [0.5353, 0.8158, 0.8729]],
  ["two chains in two slots", twoChains, { maxSlots: 2, guardShare: 0.01 }, [0.4251, 0.7256, 0.7436]],
  ["both ways", bothWays, {}, [0.6555, 0.9941, 0.8484]],
  ["both ways with no RIS", bothWays, { ris: false }, [0.5667, 0.6114, 0.6982]],
  ["both ways on two bits", (seed: number) => bothWays(seed, { states: evenStates(2) }), {}, [0.6409, 0.9656, 0.8382]],
])("%s comes within 2%% of the best known", (_, drawn, options, known) => {
  for (const [seed, best] of known.entries()) {
    expect(solveChecked(drawn(seed), options).survivability).toBeGreaterThan(0.98 * best);
  }
});

test("a RIS of four elements gets the best of its patterns", () => {
  const problem = rayleigh(2, [3, 2, 2, 4], { states: evenStates(1), downDemandBps: 5, spareBps: [1, 1, 1] });
  const { channels } = problem;
  const levels = Array.from({ length: 16 }, (_, index) => {
    const reflection = reflectionOfPattern(
      [0, 1, 2, 3].map((m) => (index >> m) & 1),
      problem.states!,
    );
    const folded = effectiveChannels(channels, reflection);
    const part = (key: "re" | "im") => Float64Array.from(folded.flatMap((channel) => [...channel[key]]));
    const direct = { re: part("re"), im: part("im") };
    return solveSchedule({ ...problem, channels: { ...channels, direct } }, { ris: false }).survivability;
  });
  expect(solveChecked(problem).survivability).toBeGreaterThan(0.995 * Math.max(...levels));
});

test("one slot is the paper's plan", () => {
  const { helpers, ris } = solve(twoChains(1));
  expect(solveChecked(twoChains(1), { maxSlots: 1 })).toMatchObject({
    slots: [{ direction: "up", share: 1, helpers }],
    ris,
  });
});

test("a plan that meets the demand ends the search", () => {
  const climb = vi.spyOn(ScheduleWorkspace.prototype, "climb");
  expect(solveChecked(draw(1, {}, { traffic: hotspot(0.8) })).slots).toHaveLength(1);
  expect(climb).not.toHaveBeenCalled();
});

test("the uplink is carried though the downlink cannot be", () => {
  const solution = solveChecked({ ...bothWays(1), downSpareBps: Array(7).fill(0) });
  expect(solution).toMatchObject({ survivability: 0, upperBound: 0, downBps: 0 });
  expect(solution.upBps).toBeGreaterThan(2e8);
});

test("a direction with no demand gets no slot", () => {
  const { slots } = solveChecked({ ...bothWays(1), demandBps: 0 });
  expect(new Set(slots.map(({ direction }) => direction))).toEqual(new Set(["down"]));
});

test("64 neighbours fit 16 slots", () => {
  const problem = rayleigh(1, [64, 1, 1, 0], { spareBps: Array(64).fill(0.01), downDemandBps: 5 });
  expect(solveChecked(problem)).toMatchObject({ upBps: expect.closeTo(0.08, 9), downBps: expect.closeTo(0.08, 9) });
});

test("any problem gets a valid schedule, and never less than the single plan", () => {
  const count = (max: number) => fc.integer({ min: 1, max });
  const spare = fc.constantFrom(0, 1e-9, 0.05, 0.3, 1, 4, Number.POSITIVE_INFINITY);
  const demand = fc.constantFrom(0, 1e-6, 2, 10, 1e25);
  const problems = fc.tuple(count(7), count(4), count(4), fc.constantFrom(0, 2, 40)).chain((shape) => {
    const each = <T>(value: fc.Arbitrary<T>) => fc.array(value, { minLength: shape[0], maxLength: shape[0] });
    const rest = fc.record({
      spareBps: each(spare),
      downSpareBps: fc.option(each(spare), { nil: undefined }),
      weights: fc.constantFrom(undefined, undefined, [1, 0, 1.01, 1, 0.99, 1, 3].slice(0, shape[0])),
      demandBps: demand,
      downDemandBps: fc.oneof(fc.constant(0), demand),
      powerW: fc.constantFrom(0, 1e-12, 0.01, 1, 100, 1e9),
      states: fc.constantFrom(undefined, evenStates(1), evenStates(2), [[0.5, 0] as const]),
    });
    return fc.tuple(fc.nat(), rest).map(([seed, changes]) => rayleigh(seed, shape, changes));
  });
  const options = fc.record({
    ris: fc.boolean(),
    maxSlots: fc.constantFrom(1, 2, 16),
    guardShare: fc.constantFrom(0, 0.01, 0.4),
  });
  fc.assert(
    fc.property(problems, options, (problem, chosen) => {
      const { survivability, upperBound } = solveChecked(problem, chosen);
      expect(survivability > 0).toBe(upperBound > 0);
      if (!problem.downDemandBps) expect(survivability).toBeGreaterThanOrEqual(solve(problem, chosen).survivability);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a seed gives the same schedule whatever was solved between", () => {
  const first = solveSchedule(bothWays(2), { seed: 7 });
  solveSchedule(rayleigh(1, [9, 3, 5, 700], { downDemandBps: 50 }));
  expect(solveSchedule(bothWays(2), { seed: 7 })).toEqual(first);
});

test.each([
  ["up", twoChains(2)],
  ["both ways", bothWays(2, { states: evenStates(2) })],
])("a deadline stops the search %s with a valid schedule, wherever it falls", (_, problem) => {
  let nowMs = 0;
  vi.spyOn(performance, "now").mockImplementation(() => nowMs++);
  const levels = [0, 20, 150, 400, 900, 1e6].map((deadlineMs) => {
    nowMs = 0;
    const { survivability } = solveChecked(problem, { deadlineMs });
    expect(nowMs).toBeLessThan(deadlineMs + 60);
    return survivability;
  });
  expect(levels[0]).toBeGreaterThan(0);
  expect(levels[0]).toBeLessThan(0.98 * levels[5]);
});

test("a warm start finds the other pattern that far more spare calls for", () => {
  const problem = draw(
    2,
    { extraLossDb: 22, risDistanceM: 15 },
    { traffic: hotspot(0.8), downEta: 0.8, states: evenStates(2) },
  );
  const spareBps = problem.spareBps.map((spare) => 2 * spare);
  const later = { ...problem, spareBps, downSpareBps: spareBps };
  const warm = solveChecked(later, { warmStart: solveSchedule(problem) });
  expect(warm.survivability).toBeGreaterThan(0.99 * solveSchedule(later).survivability);
});

describe.each([
  ["up", twoChains],
  ["both ways", bothWays],
])("a warm start %s", (_, drawn) => {
  const problem = drawn(3);
  const earlier = solveSchedule(problem);

  test("follows a small change of load as well as a cold search, in far fewer climbs", () => {
    const later = { ...problem, spareBps: problem.spareBps.map((spare, cell) => spare * (cell % 2 ? 1.03 : 0.97)) };
    const climbs = vi.spyOn(ScheduleWorkspace.prototype, "climb").mock.calls;
    const cold = solveSchedule(later);
    const coldClimbs = climbs.length;
    expect(solveChecked(later, { warmStart: earlier }).survivability).toBeGreaterThan(0.995 * cold.survivability);
    expect(climbs.length - coldClimbs).toBeLessThan(coldClimbs / 2);
  });

  test("is not misled by other channels", () => {
    const cold = solveSchedule(drawn(4));
    expect(solveChecked(drawn(4), { warmStart: earlier }).survivability).toBeGreaterThan(0.99 * cold.survivability);
  });

  test("keeps to a tighter limit on slots", () => {
    const cold = solveSchedule(problem, { maxSlots: 2 });
    const warm = solveChecked(problem, { warmStart: earlier, maxSlots: 2 });
    expect(warm.survivability).toBeGreaterThan(0.98 * cold.survivability);
  });

  const broken = (precoder: (readonly [number, number])[]) =>
    earlier.slots.map((slot) => ({ ...slot, helpers: [{ cell: 0, rateBps: 1, precoder }] }));
  test.each([
    ["no slots", { ...earlier, slots: [] }],
    ["no pattern", { ...earlier, ris: null }],
    ["short precoders", { ...earlier, slots: broken([[1, 0]]) }],
    ["NaN", { ...earlier, slots: broken(Array(problem.channels.txAntennas).fill([Number.NaN, 0])) }],
  ])("is ignored if it has %s", (_, warmStart) => {
    expect(solveSchedule(problem, { warmStart })).toEqual(earlier);
  });
});

test.each([
  [{}, { maxSlots: 0 }, "maxSlots is 0"],
  [{}, { maxSlots: 17 }, "from 1 to 16"],
  [{}, { guardShare: 0.5 }, "the guard share is 0.5"],
  [{ downDemandBps: -1 }, {}, "down_demand_bps is -1"],
  [{ downSpareBps: [1] }, {}, "down_spare_bps has 1 values"],
])("refuses %j with %j", (changes, options, message) => {
  expect(() => solveSchedule(rayleigh(1, [2, 1, 1, 0], changes), options)).toThrow(message);
});
