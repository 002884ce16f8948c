import fc from "fast-check";
import { expect, test } from "vitest";
import { sum, totalBps } from "../../src/model/plan.ts";
import { allocate } from "../../src/roles/coordinator/allocation/allocate.ts";
import { conflictGroups, splitBand } from "../../src/roles/coordinator/allocation/conflict-groups.ts";
import { share } from "../../src/roles/coordinator/allocation/max-min-fair.ts";

const HELPERS = ["w", "x", "y", "z"];
const linksOf = (rates) => Object.entries(rates).map(([cell, rateBps]) => ({ cell, rateBps, precoder: [] }));
const wish = (demandBps, rates, priority = 0) => ({ demandBps, priority, links: linksOf(rates) });

/** The most that these wishes can carry together: the least cut, found by trying every set of helpers. */
function mostBps(wishes, spare) {
  const cuts = Array.from({ length: 2 ** HELPERS.length }, (_, bits) => {
    const full = HELPERS.filter((_, index) => bits & (1 << index));
    const elsewhere = ({ demandBps, links }) =>
      Math.min(demandBps, totalBps(links.filter(({ cell }) => !full.includes(cell))));
    return sum(full.map((helper) => spare[helper])) + sum(wishes.map(elsewhere));
  });
  return Math.min(...cuts);
}

test("shares break no limit, and each priority and those above it carry all that they could", () => {
  const bps = fc.nat(5000);
  const rates = fc.dictionary(fc.constantFrom(...HELPERS), bps);
  const wishes = fc.array(
    fc.tuple(bps, rates, fc.nat(2)).map((parts) => wish(...parts)),
    { maxLength: 5 },
  );
  fc.assert(
    fc.property(wishes, fc.record(Object.fromEntries(HELPERS.map((helper) => [helper, bps]))), (all, spare) => {
      const shares = share(all, (helper) => spare[helper]);
      const flows = all.flatMap(({ links }, index) => links.map((link, at) => ({ ...link, bps: shares[index][at] })));
      for (const { bps: flowBps, rateBps } of flows) expect(flowBps >= 0 && flowBps <= rateBps).toBe(true);
      for (const helper of HELPERS) {
        expect(sum(flows.filter(({ cell }) => cell === helper).map((flow) => flow.bps))).toBeLessThanOrEqual(
          spare[helper],
        );
      }
      for (const [index, { demandBps }] of all.entries()) expect(sum(shares[index])).toBeLessThanOrEqual(demandBps);
      for (const least of [0, 1, 2]) {
        const served = all.filter(({ priority }) => priority >= least);
        expect(sum(served.map((each) => sum(shares[all.indexOf(each)])))).toBe(mostBps(served, spare));
      }
    }),
    { numRuns: 300 },
  );
});

test("equals end at the same survivability, and one with another way is moved off the contested helper", () => {
  const spare = { x: 600, y: 100 };
  const carried = (wishes) => share(wishes, (helper) => spare[helper]).map(sum);
  expect(carried([wish(400, { x: 900 }), wish(800, { x: 900 })])).toEqual([200, 400]);
  expect(carried([wish(700, { x: 900, y: 900 }), wish(700, { x: 900 })])).toEqual([350, 350]);
});

const POLICY = { keepBack: 0, mayBorrow: () => true, priorityOf: ({ priority }) => priority };
const whole = { index: 0, count: 1 };

function claim(id, { direct = 500, ris = 700, priority = 0, ...rest } = {}) {
  const pattern = new TextEncoder().encode(id);
  const plans = [
    { id: "direct", band: whole, patternId: "day", helpers: linksOf({ x: direct }) },
    { id: "ris", band: whole, patternId: id, pattern, helpers: linksOf({ y: ris }) },
  ];
  const cell = { id, priority, neighbours: ["x", "y"], ris: "r" };
  return { cell, demandBps: 800, plans, shownId: "day", risReachable: true, ...rest };
}

const holding = (id, rest) => claim(id, { held: new TextEncoder().encode(id), shownId: id, ...rest });

function outcome(claims, policy = POLICY) {
  return allocate(claims, () => 10_000, policy).map(({ grant, hold }) => {
    const { id, helpers } = grant.plan;
    return `${id} ${totalBps(helpers)}${grant.settled ? "" : " for now"}${hold ? ", holds" : ""}`;
  });
}

test.each([
  [
    "a direct plan that covers the demand leaves the RIS alone",
    [claim("a", { direct: 900, ris: 950 })],
    ["direct 800"],
  ],
  ["so does a RIS plan that would add nothing", [claim("a", { ris: 502 })], ["direct 500"]],
  ["the direct plan bridges the time until the pattern is confirmed", [claim("a")], ["direct 500 for now, holds"]],
  ["then the RIS plan runs", [holding("a")], ["ris 700, holds"]],
  ["a holder does not let go for a hair's breadth", [holding("a", { direct: 810, ris: 950 })], ["ris 800, holds"]],
  [
    "it lets go for more, and the cell switches first",
    [holding("a", { direct: 900, ris: 950 })],
    ["direct 800 for now"],
  ],
  ["nobody waits for a dead RIS, but it is still asked", [claim("a", { risReachable: false })], ["direct 500, holds"]],
  ["a RIS that dies while held still reflects", [holding("a", { risReachable: false })], ["ris 700, holds"]],
  ["a rebooted RIS makes the RIS plan false", [holding("a", { shownId: "day" })], ["direct 500 for now, holds"]],
  [
    "a free RIS goes to the worse off",
    [claim("a"), claim("b", { direct: 300 })],
    ["direct 500", "direct 300 for now, holds"],
  ],
  [
    "a held RIS stays among equals",
    [holding("a"), claim("b", { direct: 300, shownId: "a" })],
    ["ris 700, holds", "direct 300 for now"],
  ],
  [
    "and goes to a higher priority",
    [holding("a"), claim("b", { priority: 1, shownId: "a" })],
    ["direct 500 for now", "direct 500 for now, holds"],
  ],
])("%s", (_, claims, expected) => {
  expect(outcome(claims)).toEqual(expected);
});

test("a policy that lends no RIS takes back one that is held", () => {
  expect(outcome([holding("a")], { ...POLICY, mayBorrow: () => false })).toEqual(["direct 500 for now"]);
});

test("the band is split only when that carries more", () => {
  const bandsWith = (splitBps) => {
    const half = { id: "half", band: { index: 0, count: 2 }, patternId: "day", helpers: linksOf({ x: splitBps }) };
    const claims = ["a", "b"].map((id) => claim(id)).map((each) => ({ ...each, plans: [each.plans[0], half] }));
    return allocate(claims, () => 10_000, POLICY).map(
      ({ grant }) => `${grant.plan.band.index}/${grant.plan.band.count}`,
    );
  };
  expect([bandsWith(510), bandsWith(600)]).toEqual([
    ["0/1", "0/1"],
    ["0/2", "1/2"],
  ]);
});

test("rivals are those linked by a neighbour or a RIS, and only those with a neighbour in common need their own band", () => {
  const cells = [
    { id: "a", neighbours: ["x"] },
    { id: "b", neighbours: ["x", "y"] },
    { id: "c", neighbours: ["y"], ris: "r" },
    { id: "d", neighbours: ["z"], ris: "r" },
    { id: "e", neighbours: ["w", "r"] },
  ];
  expect(
    conflictGroups(cells.map((cell) => ({ cell }))).map((group) => group.map(({ cell }) => cell.id).join("")),
  ).toEqual(["abcd", "e"]);
  expect(splitBand(cells.slice(0, 4)).map(({ index, count }) => `${index}/${count}`)).toEqual([
    "0/2",
    "1/2",
    "0/2",
    "0/2",
  ]);
});
