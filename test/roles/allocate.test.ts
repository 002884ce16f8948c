import fc from "fast-check";
import { expect, test } from "vitest";
import { planBps, sum } from "../../src/model/plan.ts";
import { allocate } from "../../src/roles/coordinator/allocation/allocate.ts";
import { conflictGroups, splitBand } from "../../src/roles/coordinator/allocation/conflict-groups.ts";
import { maxMinFair } from "../../src/roles/coordinator/allocation/max-min-fair.ts";
import { singleSlot, totalBps } from "../support/plans.ts";

const HELPERS = ["w", "x", "y", "z"];
const linksOf = (rates) =>
  Object.entries(rates).map(([cell, rateBps]) => ({ cell, rateBps, radioBps: rateBps, precoder: [] }));
const demand = (demandBps, rates, priority = 0) => ({
  demandBps,
  priority,
  links: linksOf(rates).map((link) => ({ ...link, helper: link.cell, capacityBps: link.rateBps })),
});

/** The most that these demands can carry together: the least cut, found by trying every set of helpers. */
function mostBps(demands, spare) {
  const cuts = Array.from({ length: 2 ** HELPERS.length }, (_, bits) => {
    const full = HELPERS.filter((_, index) => bits & (1 << index));
    const elsewhere = ({ demandBps, links }) =>
      Math.min(demandBps, totalBps(links.filter(({ cell }) => !full.includes(cell))));
    return sum(full.map((helper) => spare[helper])) + sum(demands.map(elsewhere));
  });
  return Math.min(...cuts);
}

test("shares break no limit, and each priority and those above it carry all that they could", () => {
  const bps = fc.nat(5000);
  const rates = fc.dictionary(fc.constantFrom(...HELPERS), bps);
  const demands = fc.array(
    fc.tuple(bps, rates, fc.nat(2)).map((parts) => demand(...parts)),
    { maxLength: 5 },
  );
  fc.assert(
    fc.property(demands, fc.record(Object.fromEntries(HELPERS.map((helper) => [helper, bps]))), (all, spare) => {
      const shares = maxMinFair(all, (helper) => spare[helper]);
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
  const carried = (demands) => maxMinFair(demands, (helper) => spare[helper]).map(sum);
  expect(carried([demand(400, { x: 900 }), demand(800, { x: 900 })])).toEqual([200, 400]);
  expect(carried([demand(700, { x: 900, y: 900 }), demand(700, { x: 900 })])).toEqual([350, 350]);
});

const POLICY = { keepBack: 0, mayBorrow: () => true, priorityOf: ({ priority }) => priority };
const resources = (policy) => ({ spareOf: () => ({ up: 10_000, down: 10_000 }), policy, guardShare: 0.01 });
const whole = { index: 0, count: 1 };

function claim(id, { direct = 500, ris = 700, priority = 0, ...rest } = {}) {
  const pattern = new TextEncoder().encode(id);
  const plans = [
    { id: "direct", band: whole, patternId: "day", slots: singleSlot(linksOf({ x: direct })) },
    { id: "ris", band: whole, patternId: id, pattern, slots: singleSlot(linksOf({ y: ris })) },
  ];
  const cell = { id, priority, neighbours: ["x", "y"], ris: "r" };
  return {
    cell,
    helpers: cell.neighbours,
    demandBps: { up: 800, down: 0 },
    trafficMixBps: { up: 800, down: 0 },
    headroom: 1,
    sharesFrame: true,
    plans,
    shownId: "day",
    risReachable: true,
    ...rest,
  };
}

const holding = (id, rest) => claim(id, { held: new TextEncoder().encode(id), shownId: id, ...rest });

function outcome(claims, policy = POLICY) {
  return allocate(claims, resources(policy)).map(({ grant, hold }) => {
    return `${grant.plan.id} ${planBps(grant.plan).up}${grant.settled ? "" : " for now"}${hold ? ", holds" : ""}`;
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

test("the frame turns where the cells' traffic needs it, so an idle cell takes no time from a busy one", () => {
  const slot = (direction, share) => ({ direction, share, streams: linksOf({ x: 1000 }) });
  const sharer = (id, demandBps, slots) =>
    claim(id, { demandBps, trafficMixBps: demandBps, plans: [{ id, band: whole, patternId: "day", slots }] });
  const busy = sharer("busy", { up: 150, down: 700 }, [slot("up", 0.17), slot("down", 0.81)]);
  const grantBeside = (up) =>
    planBps(allocate([busy, sharer("other", { up, down: 0 }, [slot("up", 1)])], resources(POLICY))[0].grant.plan);
  expect(grantBeside(0)).toEqual({ up: expect.closeTo(150, -1), down: expect.closeTo(700, -1) });
  expect(grantBeside(700).down).toBeCloseTo(490, -1);
});

test("the band is split only when that carries more", () => {
  const bandsWith = (splitBps) => {
    const half = {
      id: "half",
      band: { index: 0, count: 2 },
      patternId: "day",
      slots: singleSlot(linksOf({ x: splitBps })),
    };
    const claims = ["a", "b"].map((id) => claim(id)).map((each) => ({ ...each, plans: [each.plans[0], half] }));
    return allocate(claims, resources(POLICY)).map(({ grant }) => `${grant.plan.band.index}/${grant.plan.band.count}`);
  };
  expect([bandsWith(510), bandsWith(600)]).toEqual([
    ["0/1", "0/1"],
    ["0/2", "1/2"],
  ]);
});

test("a conflict group is the cells linked by a neighbour or a RIS, and only those with a neighbour in common need their own band", () => {
  const cells = [
    { id: "a", neighbours: ["x"] },
    { id: "b", neighbours: ["x", "y"] },
    { id: "c", neighbours: ["y"], ris: "r" },
    { id: "d", neighbours: ["z"], ris: "r" },
    { id: "e", neighbours: ["w", "r"] },
  ];
  const contenders = cells.map((cell) => ({ cell, helpers: cell.neighbours }));
  expect(conflictGroups(contenders).map((group) => group.map(({ cell }) => cell.id).join(""))).toEqual(["abcd", "e"]);
  expect(splitBand(contenders.slice(0, 4)).map(({ index, count }) => `${index}/${count}`)).toEqual([
    "0/2",
    "1/2",
    "0/2",
    "0/2",
  ]);
});
