import { expect, test } from "vitest";
import type { Complex } from "../../src/model/complex.ts";
import { fromPairs, zeros } from "../../src/radio/complex-array.ts";
import { type ClaimedSchedule, evaluateSchedule } from "../../src/radio/evaluate-schedule.ts";
import type { Problem } from "../../src/radio/problem.ts";

/** The cut cell has two antennas, and each helper one: H₀ = [1, i] and H₁ = [1, 1]. */
const problem: Problem = {
  channels: {
    neighbours: 2,
    rxAntennas: 1,
    txAntennas: 2,
    elements: 0,
    direct: fromPairs([
      [1, 0],
      [0, 1],
      [1, 0],
      [1, 0],
    ]),
    risToCell: zeros(0),
    cellToRis: zeros(0),
  },
  spareBps: [1e6, 1e6],
  downSpareBps: [1e6, 400],
  demandBps: 1000,
  downDemandBps: 2000,
  bandwidthHz: 1000,
  powerW: 1,
  noiseW: 1,
};

const ONE: Complex[] = [[1, 0]];
const MATCHED: Complex[] = [
  [Math.SQRT1_2, 0],
  [0, -Math.SQRT1_2],
];
const up = { direction: "up", share: 0.5, helpers: [{ cell: 0, precoder: MATCHED }] } as const;
const down = { direction: "down", share: 0.5, helpers: [0, 1].map((cell) => ({ cell, precoder: ONE })) } as const;

test("scores both directions, each helper on its own power and up to its spare", () => {
  // Up, the SINR is ‖H₀‖² = 2. Down, it is ‖h₀‖² − |h₀ᴴh₁|² / (1 + ‖h₁‖²) = 4/3 for either helper.
  const upBps = 500 * Math.log2(3);
  const linkBps = 1000 * Math.log2(7 / 3);
  const { violations, score } = evaluateSchedule(problem, { slots: [up, down], ris: null });
  expect(violations).toEqual([]);
  expect(score).toMatchObject({
    upBps: expect.closeTo(upBps, 6),
    downBps: expect.closeTo(linkBps / 2 + 400, 6),
    survivability: expect.closeTo((linkBps / 2 + 400) / 2000, 9),
  });
  expect(score!.slots[1].helpers[1]).toEqual({
    cell: 1,
    linkBps: expect.closeTo(linkBps, 6),
    rateBps: expect.closeTo(800, 6),
  });
});

test("the way down is a plain transpose", () => {
  const channels = {
    ...problem.channels,
    neighbours: 1,
    rxAntennas: 2,
    txAntennas: 1,
    direct: fromPairs([
      [1, 0],
      [0, 1],
    ]),
  };
  const flipped = { ...problem, channels, spareBps: [1e6], downSpareBps: undefined };
  const { score } = evaluateSchedule(flipped, { slots: [{ ...up, direction: "down", share: 1 }], ris: null });
  expect(score!.downBps).toBeCloseTo(1000 * Math.log2(3), 6);
});

const downWith = (helper: object) => ({ ...down, helpers: [down.helpers[0], { ...down.helpers[1], ...helper }] });
const quarter = { ...downWith({ rateBps: 1000 }), share: 0.25 };

test.each<[Partial<ClaimedSchedule>, string, string]>([
  [{ slots: [up, { ...down, share: 0.6 }] }, "frame", "the shares add up to 1.1, and the frame is 1"],
  [{ slots: [up, { ...down, share: -0.1 }] }, "frame", "slot 1: its share is -0.1"],
  [{ slots: Array(17).fill({ ...up, share: 0.01 }) }, "frame", "17 slots are more than the 16"],
  [{ slots: [downWith({ cell: 2 })] }, "cell", "slot 0: cell 2 is unknown"],
  [{ slots: [downWith({ cell: 0 })] }, "cell", "cell 0 is a helper twice"],
  [{ slots: [downWith({ precoder: MATCHED })] }, "precoder", "has 2 entries for 1 antennas"],
  [{ slots: [downWith({ precoder: [[0, 2]] })] }, "power", "cell 1's precoder takes 4 W"],
  [
    { slots: [{ ...up, helpers: [0, 1].map((cell) => ({ cell, precoder: MATCHED })) }] },
    "power",
    "the precoders take 2 W",
  ],
  [{ slots: [{ ...downWith({ rateBps: 1300 }), share: 0.1 }] }, "rate", "above the 1222 bit/s that its link supports"],
  [{ slots: [quarter, quarter] }, "spare", "cell 1's mean rate down of 500 bit/s is above its spare of 400"],
  [{ ris: { phasesRad: [0] } }, "pattern", "the pattern has length 1"],
  [{ downBps: 1100 }, "total", "down, the schedule claims 1100 bit/s and carries 1011"],
  [{ survivability: 0.6 }, "total", "a survivability of 0.6"],
])("names the one broken constraint (%#)", (changes, constraint, message) => {
  expect(evaluateSchedule(problem, { slots: [up, down], ris: null, ...changes }).violations).toEqual([
    { constraint, message: expect.stringContaining(message) },
  ]);
});

test("charges a guard for each slot in use, unless there is only one", () => {
  const violations = (...slots: ClaimedSchedule["slots"]) =>
    evaluateSchedule(problem, { slots, ris: null }, { guardShare: 0.01 }).violations;
  expect(violations(up, down)).toEqual([{ constraint: "frame", message: expect.stringContaining("leave 0.98") }]);
  expect(violations({ ...up, share: 1 }, { ...down, share: 0 })).toEqual([]);
});
