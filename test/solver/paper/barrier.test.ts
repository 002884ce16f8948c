import createScs from "scs-solver";
import { describe, expect, it } from "vitest";
import type { Problem } from "../../../src/radio/problem.ts";
import { maximize } from "../../../src/solver/paper/barrier.ts";
import type { Subproblem } from "../../../src/solver/paper/subproblem.ts";
import { patternProblem, precoderProblem } from "../../../src/solver/paper/transform.ts";
import { drawn, somePoint } from "../../support/drawn.ts";

const scs = await createScs();

/** The same subproblem on SCS, in the paper's own form: a cone for each of constraints 10, 12, 13 and 5e or 16. */
function conicOptimum({ unknowns, ballSize, terms }: Subproblem) {
  const n = unknowns + 2 * terms.length;
  const f = (term: number) => unknowns + 2 * term;
  const t = (term: number) => unknowns + 2 * term + 1;
  const row = (offset: number, slope: Record<number, number> = {}, factor = 1, more: Record<number, number> = {}) => ({
    offset,
    slope: Array.from({ length: n }, (_, column) => factor * (slope[column] ?? 0) + (more[column] ?? 0)),
  });
  const caps = terms.map(({ capNats }, term) => row(Math.min(capNats, 50), { [f(term)]: -1 }));
  const balls = Array.from({ length: unknowns / ballSize }, (_, ball) => [
    row(1),
    ...Array.from({ length: ballSize }, (_, index) => row(0, { [ball * ballSize + index]: 1 })),
  ]);
  // Σ leak² ≤ s is ‖(s − 1, 2 × leaks)‖ ≤ s + 1.
  const quadratics = terms.map(({ signal, leaks }, term) => [
    ...[1, -1].map((shift) => row(signal.offset + shift, signal.slope, 1, { [t(term)]: -1 })),
    ...leaks.map(({ offset, slope }) => row(2 * offset, slope, 2)),
  ]);
  const exponentials = terms.flatMap((_, term) => [row(0, { [f(term)]: 1 }), row(1), row(0, { [t(term)]: 1 })]);
  const rows = [...caps, ...balls.flat(), ...quadratics.flat(), ...exponentials];
  const columns = Array.from({ length: n }, (_, column) => column);
  const data = {
    m: rows.length,
    n,
    A_x: columns.flatMap((column) => rows.map(({ slope }) => -slope[column])),
    A_i: columns.flatMap(() => [...rows.keys()]),
    A_p: [...columns, n].map((column) => column * rows.length),
    b: rows.map(({ offset }) => offset),
    c: row(0, Object.fromEntries(terms.map(({ weight }, term) => [f(term), -weight]))).slope,
  };
  const q = [...balls, ...quadratics].map(({ length }) => length);
  const settings = new scs.ScsSettings();
  scs.setDefaultSettings(settings);
  Object.assign(settings, { epsAbs: 1e-8, epsRel: 1e-8, verbose: 0 });
  return -scs.solve(
    data,
    { z: 0, l: caps.length, bsize: 0, q, qsize: q.length, ep: terms.length, ed: 0, psize: 0 },
    settings,
  ).info.pobj;
}

const small = { antennas: 3, neighbours: 3, elements: 12, risDistanceM: 1 };

describe.each<[string, Problem]>([
  ["weak links", drawn(1, { ...small, extraLossDb: 25 })],
  ["strong links that interfere", { ...drawn(2, { ...small, extraLossDb: -5 }), spareBps: Array(3).fill(Infinity) }],
  ["links that all reach their spare", drawn(3, { ...small, extraLossDb: 0 })],
  ["one link that does, and weights", { ...drawn(4, small), spareBps: [1e7, 1e10, 1e10], weights: [3, 1, 0.2] }],
  ["one receive antenna", drawn(5, { ...small, rxAntennas: 1, capacityBps: 1e10, extraLossDb: 5 })],
])("with %s", (_, problem) => {
  const { precoders, receivers } = somePoint(problem);

  it.each([
    ["P1", precoderProblem(receivers)],
    ["P2", patternProblem(problem, receivers, precoders)],
  ])("%s has the optimum that a conic solver finds", (_, subproblem) => {
    const { x, value } = maximize(subproblem);
    expect(Math.abs(value - conicOptimum(subproblem))).toBeLessThan(2e-6);
    for (let start = 0; start < x.length; start += subproblem.ballSize) {
      expect(Math.hypot(...x.subarray(start, start + subproblem.ballSize))).toBeLessThan(1);
    }
  });
});

it("reaches the same optimum along another problem's path", () => {
  const [one, another] = [drawn(1, small), drawn(2, { ...small, extraLossDb: 0 })].map((problem) => {
    const { precoders, receivers } = somePoint(problem);
    return patternProblem(problem, receivers, precoders);
  });
  expect(maximize(one, maximize(another).path).value).toBeCloseTo(maximize(one).value, 8);
});
