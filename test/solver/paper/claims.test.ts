// One test for each claim of arXiv:2605.26719, in the paper's order. Those that do not hold say so.
import { describe, expect, it } from "vitest";
import { toPairs } from "../../../src/radio/complex-array.ts";
import { type Environment, PRESETS } from "../../../src/radio/environment.ts";
import { evaluatePlan } from "../../../src/radio/evaluate-plan.ts";
import { type Problem, survivability } from "../../../src/radio/problem.ts";
import { linkRatesBps } from "../../../src/radio/rates.ts";
import { hotspot, type Traffic, uniform } from "../../../src/radio/traffic.ts";
import type { Iteration } from "../../../src/solver/paper/algorithm.ts";
import { maximize } from "../../../src/solver/paper/barrier.ts";
import { solveByPaper } from "../../../src/solver/paper/solve.ts";
import { valueAt } from "../../../src/solver/paper/subproblem.ts";
import { patternProblem, precoderProblem, toComplex, updateReceivers } from "../../../src/solver/paper/transform.ts";
import { solve } from "../../../src/solver/solve.ts";
import { Random } from "../../../src/support/random.ts";
import { drawn, somePoint } from "../../support/drawn.ts";

const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

/** Means over draws, by the fast solver: these claims are about the system, not about the algorithm. */
function average(changes: Partial<Environment>, traffic: Traffic, draws = 6) {
  const problems = Array.from({ length: draws }, (_, seed) => drawn(seed, changes, traffic));
  const [bare, assisted] = [false, true].map((ris) => {
    const solutions = problems.map((problem) => solve(problem, { ris }));
    return {
      bps: mean(solutions.map((s) => s.resolvableBps)),
      survivability: mean(solutions.map((s) => s.survivability)),
    };
  });
  return { bare, assisted, gainBps: assisted.bps - bare.bps, gain: assisted.survivability - bare.survivability };
}

describe("section II", () => {
  it("survivability is the resolvable share of the demand, and at most 100% (1)", () => {
    expect([survivability(2, 8), survivability(9, 8)]).toEqual([0.25, 1]);
  });
});

describe("section III", () => {
  const problem: Problem = {
    ...drawn(1, { antennas: 3, neighbours: 3, elements: 16, extraLossDb: 5, risDistanceM: 1 }),
    spareBps: Array(3).fill(Infinity),
  };
  const { precoders, reflection, receivers } = somePoint(problem);
  const trueNats = (x: Float64Array) => {
    const pairs = toPairs(toComplex(x.map((part) => part * Math.sqrt(problem.powerW))));
    const helpers = [0, 1, 2].map((cell) => ({ cell, rateBps: 0, precoder: pairs.slice(3 * cell, 3 * cell + 3) }));
    const ris = { phasesRad: toPairs(reflection).map(([re, im]) => Math.atan2(im, re)) };
    return (3 * mean(linkRatesBps(problem, { helpers, ris })) * Math.LN2) / problem.bandwidthHz;
  };
  const here = Float64Array.from([...precoders.values()].flatMap(toPairs).flat());

  it("the quadratic transform never overstates the rates (12)", () => {
    const random = new Random(1);
    for (let round = 0; round < 20; round++) {
      const elsewhere = here.map((part) => part + 0.05 * random.normal());
      expect(valueAt(precoderProblem(receivers), elsewhere)).toBeLessThan(trueNats(elsewhere));
    }
  });

  it("updates 15 and 18 make the transform exact, in P1 and in P2", () => {
    const pattern = Float64Array.from(toPairs(reflection).flat());
    expect(valueAt(precoderProblem(receivers), here)).toBeCloseTo(trueNats(here), 8);
    expect(valueAt(patternProblem(problem, receivers, precoders), pattern)).toBeCloseTo(trueNats(here), 8);
  });

  it("so solving P1 raises the true rates", () => {
    expect(trueNats(maximize(precoderProblem(receivers)).x)).toBeGreaterThan(trueNats(here));
  });

  it("an unselected cell's auxiliary vector is ε = 10⁻⁶ / √N (15)", () => {
    const [{ auxiliary }] = updateReceivers(problem, new Map(), reflection);
    expect(toPairs(auxiliary)).toEqual(Array(3).fill([1e-6 / Math.sqrt(3), 0]));
  });

  const moduli = (on: Problem) =>
    toPairs(toComplex(maximize(patternProblem(on, somePoint(on).receivers, precoders)).x)).map((z) => Math.hypot(...z));

  it("the relaxed moduli are pushed to 1 (16)", () => {
    expect(Math.min(...moduli(problem))).toBeGreaterThan(0.999);
  });

  it("DOES NOT HOLD where every helper is full: the moduli stay inside, and line 7 is needed", () => {
    expect(Math.max(...moduli({ ...problem, spareBps: [1e6, 1e6, 1e6] }))).toBeLessThan(0.5);
  });
});

describe("section IV", () => {
  const problem = drawn(0);
  const trace: Iteration[] = [];
  const solution = solveByPaper(problem, { iterations: 30, onIteration: (step) => trace.push(step) });

  it("the output meets constraints 5b–5g", () => {
    expect(solution.resolvableBps).toBeGreaterThan(0);
    expect(evaluatePlan(problem, solution).violations).toEqual([]);
  });

  it("the objective converges within about 20 iterations (Figure 2a)", () => {
    expect(trace[0].resolvableBps / solution.resolvableBps).toBeLessThan(0.98);
    expect(trace[19].resolvableBps / solution.resolvableBps).toBeCloseTo(1, 3);
  });

  it("the phases and the precoders settle within 30 (Figures 2b and 2c)", () => {
    expect(trace[29].phaseChange / trace[0].phaseChange).toBeLessThan(0.01);
    expect(trace[29].precoderChange / trace[0].precoderChange).toBeLessThan(0.01);
  });

  it("the helpers need not be the nearest cells (Figure 3)", () => {
    const { helpers } = solveByPaper(drawn(0, PRESETS.paper), { iterations: 2 });
    expect(helpers.filter(({ cell }) => cell > 2).length).toBeGreaterThanOrEqual(3);
  });
});

describe("section IV-A", () => {
  it("the RIS raises R under both traffic patterns (Figure 4a)", () => {
    for (const traffic of [uniform(0.6), hotspot(0.6)]) {
      const { bare, assisted } = average({}, traffic);
      expect(assisted.bps / bare.bps).toBeGreaterThan(1.15);
    }
  });

  it("DOES NOT HOLD: a hotspot lowers R. Equation 19 only takes load off the far cells", () => {
    expect(average({}, hotspot(0.95)).bare.bps).toBeGreaterThan(average({}, uniform(0.95)).bare.bps);
  });

  it("light traffic survives without a RIS (Figure 4b)", () => {
    expect(average({}, hotspot(0.2)).bare.survivability).toBe(1);
  });

  it("DOES NOT HOLD with Table I: 58% → 72%. The direct links alone carry three times the demand", () => {
    expect(average(PRESETS.paper, hotspot(0.8)).bare).toEqual({
      survivability: 1,
      bps: expect.toSatisfy((bps) => bps > 2.4e9),
    });
  });

  it("58% → 72% holds to within five points with the fitted preset", () => {
    const { bare, assisted } = average({}, hotspot(0.8), 30);
    expect([bare.survivability, assisted.survivability]).toEqual([expect.closeTo(0.58, 1), expect.closeTo(0.72, 1)]);
  });
});

describe("section IV-B", () => {
  it("the RIS adds less as spare, not the channel, becomes the limit", () => {
    expect(average({}, uniform(0.95)).gainBps).toBeLessThan(average({}, uniform(0.3)).gainBps / 4);
  });

  it("more antennas resolve more, even under light traffic (Figure 5a)", () => {
    const [two, four, six] = [2, 4, 6].map((antennas) => average({ antennas }, uniform(0.2), 3).assisted.bps);
    expect(Math.min(four / two, six / four)).toBeGreaterThan(1.1);
  });

  it("the RIS helps most with few antennas (Figure 5b)", () => {
    const [two, four] = [2, 4].map((antennas) => average({ antennas }, uniform(0.5)).gain);
    expect(two).toBeGreaterThan(four + 0.1);
  });

  it("two antennas and a RIS survive η ≤ 0.6 with Table I, and η ≤ 0.4 with the fitted preset", () => {
    expect(average({ ...PRESETS.paper, antennas: 2 }, uniform(0.6)).assisted.survivability).toBeGreaterThan(0.99);
    expect(average({ antennas: 2 }, uniform(0.4), 20).assisted.survivability).toBeGreaterThan(0.95);
  });
});
