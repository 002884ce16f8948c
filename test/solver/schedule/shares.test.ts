import fc from "fast-check";
import createScs from "scs-solver";
import { expect, test } from "vitest";
import { DIRECTIONS, type Direction } from "../../../src/model/direction.ts";
import { sum } from "../../../src/model/plan.ts";
import { bestShares, type ShareProblem } from "../../../src/solver/schedule/shares.ts";

const scs = await createScs();
const UNLIMITED = Array(4).fill(Number.POSITIVE_INFINITY);

function slot(direction: Direction, ratesByHelper: Record<number, number>) {
  return {
    direction,
    streams: Object.entries(ratesByHelper).map(([helper, rateBps]) => ({ helper: +helper, rateBps })),
  };
}

function expectShares(problem: ShareProblem, shares: number[], level: number) {
  expect(bestShares(problem)).toEqual({
    shares: shares.map((share) => expect.closeTo(share, 6)),
    level: expect.closeTo(level, 6),
  });
}

const turns = {
  slots: [slot("up", { 0: 100 }), slot("up", { 1: 50 }), slot("up", { 2: 10 })],
  demandBps: { up: 50, down: 0 },
  spareBps: { up: [40, 25, 90], down: [] },
};

test("the fastest helper is filled first, and the level may exceed 1", () => {
  expectShares(turns, [0.4, 0.5, 0.1], 66 / 50);
});

test("a slot that does not pay for its guard is left out", () => {
  expectShares({ ...turns, guardShare: 0.05 }, [0.4, 0.5, 0], 65 / 50);
});

test("a lone slot pays no guard", () => {
  expectShares({ ...turns, guardShare: 0.35 }, [1, 0, 0], 40 / 50);
});

test("a limit keeps the slots that carry most", () => {
  expectShares({ ...turns, maxSlots: 1 }, [1, 0, 0], 40 / 50);
});

const both = { slots: [slot("up", { 0: 100 }), slot("down", { 0: 100 })], demandBps: { up: 20, down: 60 } };

test("the two directions reach the same level", () => {
  expectShares({ ...both, spareBps: { up: UNLIMITED, down: UNLIMITED } }, [0.25, 0.75], 1.25);
});

test("time that one direction cannot use goes to the other", () => {
  expectShares({ ...both, spareBps: { up: UNLIMITED, down: [6] } }, [0.94, 0.06], 0.1);
  expectShares({ ...both, spareBps: { up: UNLIMITED, down: [0] }, guardShare: 0.01 }, [1, 0], 0);
});

test("no demand is planned as equal demands", () => {
  const idle = { ...both, demandBps: { up: 0, down: 0 }, spareBps: { up: UNLIMITED, down: UNLIMITED } };
  expect(bestShares(idle)).toEqual({ shares: [0.5, 0.5], level: Number.POSITIVE_INFINITY });
});

test("no slots carry nothing", () => {
  expect(bestShares({ ...turns, slots: [], guardShare: 0.01 })).toEqual({ shares: [], level: 0 });
});

/** The level on SCS, with a variable for each share, for what each helper carries each way, and for the level. */
function conicLevel({ slots, demandBps, spareBps }: ShareProblem) {
  const carried = (direction: Direction, helper: number) => slots.length + 4 * DIRECTIONS.indexOf(direction) + helper;
  const level = slots.length + 8;
  const rows: [Record<number, number>, number][] = [[Object.fromEntries(slots.map((_, index) => [index, 1])), 1]];
  for (const index of slots.keys()) rows.push([{ [index]: -1 }, 0]);
  for (const direction of DIRECTIONS) {
    const total = { [level]: demandBps[direction] };
    for (const [helper, spare] of spareBps[direction].entries()) {
      const sent = slots.map((slot, index) => [
        index,
        slot.direction === direction ? -(slot.streams.find((stream) => stream.helper === helper)?.rateBps ?? 0) : 0,
      ]);
      rows.push([{ ...Object.fromEntries(sent), [carried(direction, helper)]: 1 }, 0]);
      rows.push([{ [carried(direction, helper)]: 1 }, spare]);
      total[carried(direction, helper)] = -1;
    }
    rows.push([total, 0]);
  }
  const columns = Array.from({ length: level + 1 }, (_, column) => column);
  const data = {
    m: rows.length,
    n: columns.length,
    A_x: columns.flatMap((column) => rows.map(([row]) => row[column] ?? 0)),
    A_i: columns.flatMap(() => [...rows.keys()]),
    A_p: [...columns, level + 1].map((column) => column * rows.length),
    b: rows.map(([, limit]) => limit),
    c: columns.map((column) => (column === level ? -1 : 0)),
  };
  const settings = new scs.ScsSettings();
  scs.setDefaultSettings(settings);
  Object.assign(settings, { verbose: 0, epsAbs: 1e-8, epsRel: 1e-8 });
  return scs.solve(data, { l: rows.length }, settings).x[level];
}

// Small whole numbers make ties, on which a simplex method can cycle.
const amount = fc.integer({ min: 0, max: 6 });
const spares = fc.array(amount, { minLength: 4, maxLength: 4 });
const streams = fc.uniqueArray(fc.record({ helper: fc.nat(3), rateBps: amount }), { selector: ({ helper }) => helper });
const problems = fc.record({
  slots: fc.array(fc.record({ direction: fc.constantFrom(...DIRECTIONS), streams }), { maxLength: 12, size: "max" }),
  demandBps: fc.record({ up: fc.integer({ min: 1, max: 6 }), down: amount }),
  spareBps: fc.record({ up: spares, down: spares }),
});

test("the level is that of a conic solver", () => {
  fc.assert(
    fc.property(problems, (problem) => {
      expect(bestShares(problem).level).toBeCloseTo(conicLevel(problem), 4);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("shares and guards fill the frame, within any limit on slots", () => {
  fc.assert(
    fc.property(
      problems,
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom(0, 0.002, 0.2, 0.45),
      (problem, maxSlots, guardShare) => {
        const { shares } = bestShares({ ...problem, maxSlots, guardShare });
        const used = problem.slots.filter((_, index) => shares[index] > 0);
        expect(Math.min(0, ...shares)).toBe(0);
        if (used.length > 0) expect(sum(shares) + (used.length > 1 ? used.length * guardShare : 0)).toBeCloseTo(1, 12);
        for (const direction of DIRECTIONS) {
          expect(used.filter((slot) => slot.direction === direction).length).toBeLessThanOrEqual(maxSlots);
        }
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
