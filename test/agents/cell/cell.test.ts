import fc from "fast-check";
import { expect, test } from "vitest";
import { admit } from "../../../src/agents/cell/admission.ts";
import { Cell } from "../../../src/agents/cell/cell.ts";
import { checkPlanFits } from "../../../src/config/plan-fits.ts";
import { sum } from "../../../src/model/plan.ts";
import { singleSlot } from "../../support/plans.ts";
import { testConfig } from "../../support/rig.ts";

const planOf = (id, rateBps = 1e8) => ({
  id,
  slots: singleSlot([{ cell: "h", rateBps, radioBps: 1e8, precoder: [] }]),
  band: { index: 0, count: 1 },
});
const fenceOf = (counter, sequence) => ({ epoch: { counter, bootId: "b" }, sequence });
const grant = { plan: planOf("granted"), settled: true };

function armedCell({ direct = planOf("direct"), flushMs = 0 } = {}) {
  const cell = new Cell({ missLimit: 3, orphanMs: 1000, flushMs }, 0);
  const circumstances = { idle: false, admitted: false, helping: false };
  const runs = [];
  let nowMs = 0;
  const step = (event) => {
    const before = cell.duty;
    const answer = cell.step(event, circumstances, nowMs);
    const { onAir, plan, probing } = cell.duty;
    const words = onAir ? plan?.id : plan ? `cable, ${probing ? "probing" : "flushing"} ${plan.id}` : "cable";
    if (cell.duty !== before) runs.push(`${nowMs} ${words}`);
    return answer;
  };
  const command = (fence, order) => step({ kind: "command", command: { fence, ...order } });
  const ticks = (count, keepAlive) => {
    for (let tick = 0; tick < count; tick++) {
      nowMs += 10;
      step({ kind: "tick", keepAlive });
    }
  };
  command(fenceOf(2, 1), { direct, release: true });
  return { cell, circumstances, runs, step, command, ticks };
}

test("three missed keep-alives in a row start the armed plan, and two do not", () => {
  const { runs, ticks } = armedCell();
  ticks(2, false);
  ticks(1, true);
  ticks(3, false);
  expect(runs).toEqual(["60 direct"]);
});

test("a loss of signal starts it at once", () => {
  const { runs, step } = armedCell();
  step({ kind: "signal-lost" });
  expect(runs).toEqual(["0 direct"]);
});

test("a repaired cell stays on its grant until it is released, and a command that says nothing changes nothing", () => {
  const { runs, ticks, command } = armedCell();
  ticks(3, false);
  command(fenceOf(2, 2), { grant });
  ticks(50, true);
  command(fenceOf(2, 3), {});
  ticks(10, true);
  command(fenceOf(2, 4), { release: true });
  expect(runs).toEqual(["30 direct", "30 granted", "630 cable"]);
});

test("a release does not send traffic down a cable that is still cut", () => {
  const { runs, ticks, command } = armedCell();
  ticks(3, false);
  command(fenceOf(2, 2), { grant });
  command(fenceOf(2, 3), { release: true });
  expect(runs).toEqual(["30 direct", "30 granted", "30 direct"]);
});

test("an older command is refused, and answered with the fence that the cell holds", () => {
  const { cell, runs, command } = armedCell();
  expect(command(fenceOf(1, 9), { grant })).toBe(true);
  expect([runs, cell.held.fence]).toEqual([[], fenceOf(2, 1)]);
});

test("with no coordinator, a cell returns to a working cable by itself", () => {
  const { runs, ticks } = armedCell();
  ticks(3, false);
  ticks(200, true);
  expect(runs).toEqual(["30 direct", "1040 cable"]);
});

test.each([
  [false, ["30 empty", "40 cable"]],
  [true, ["30 empty"]],
])("a cell that is granted nothing waits to restore only if it is idle (%s)", (idle, expected) => {
  const { runs, ticks, circumstances } = armedCell({ direct: planOf("empty", 0) });
  circumstances.idle = idle;
  ticks(3, false);
  ticks(1, true);
  expect(runs).toEqual(expected);
});

test("the radio runs on for the packets that are still on their way, and the cell confirms only then", () => {
  const { cell, runs, ticks, command } = armedCell({ flushMs: 50 });
  command(fenceOf(2, 2), { grant });
  command(fenceOf(2, 3), { release: true });
  expect(cell.usesAir).toBe(true);
  ticks(9, true);
  expect([runs, cell.usesAir]).toEqual([["0 granted", "0 cable, flushing granted", "50 cable"], false]);
});

test("a drain moves the traffic only once it is admitted, and lasts with no coordinator for as long as it is", () => {
  const { runs, ticks, command, circumstances } = armedCell();
  command(fenceOf(2, 2), { grant: { ...grant, purpose: "drain" } });
  ticks(4, true);
  circumstances.admitted = true;
  ticks(296, true);
  circumstances.admitted = false;
  ticks(200, true);
  expect(runs).toEqual(["0 cable, probing granted", "50 granted", "4010 cable"]);
});

test("a drill gives way to a neighbour's cut, and ends with the cell's own", () => {
  const { runs, ticks, command, circumstances } = armedCell();
  const drill = () => command(fenceOf(2, 2), { grant: { ...grant, purpose: "drill" } });
  drill();
  circumstances.helping = true;
  ticks(1, true);
  circumstances.helping = false;
  ticks(3, false);
  drill();
  expect(runs).toEqual(["0 cable, probing granted", "10 cable", "20 cable, probing granted", "40 direct"]);
});

test("a cell that resumes from what another held runs its grant from the start", () => {
  const { cell, ticks, command } = armedCell();
  ticks(3, false);
  command(fenceOf(2, 2), { grant });
  expect(new Cell(cell.options, 0, JSON.parse(JSON.stringify(cell.held))).duty).toEqual(cell.duty);
});

test("a helper admits floors by their standing, then what else fits, and never more than its spare", () => {
  const standings = ["granted", "ungranted", "probing", "quiet"];
  const claim = fc.record({ standing: fc.constantFrom(...standings), floorBps: fc.nat(999), ceilingBps: fc.nat(999) });
  const inputs = [fc.array(claim, { maxLength: 6 }), fc.integer({ min: -100, max: 3000 }), fc.nat(500)] as const;
  fc.assert(
    fc.property(...inputs, (claims, spareBps, keptBackBps) => {
      const admitted = admit(new Map(claims.entries()), spareBps, keptBackBps);
      const floorsOf = (some) => Math.min(Math.max(0, spareBps), sum(some.map(({ floorBps }) => floorBps)));
      for (const last of standings.keys()) {
        const served = claims.filter(({ standing }) => standings.indexOf(standing) <= last);
        const keptBps = sum(served.map((each) => Math.min(each.floorBps, admitted.get(claims.indexOf(each)))));
        expect(keptBps).toBeCloseTo(floorsOf(served), 6);
      }
      const wantedBps = sum(claims.map(({ floorBps, ceilingBps }) => Math.max(floorBps, ceilingBps)));
      expect(sum(admitted.values())).toBeCloseTo(
        Math.max(floorsOf(claims), Math.min(wantedBps, spareBps - keptBackBps)),
        6,
      );
    }),
    { seed: 1 },
  );
});

test("unclaimed spare is shared equally, and what one radio cannot bring goes to the others", () => {
  const claims = new Map(
    [10, 500, 500].map((ceilingBps, cell) => [cell, { standing: "granted", floorBps: 0, ceilingBps }]),
  );
  expect([...admit(claims, 110).values()]).toEqual([10, 50, 50]);
});

test.each([
  [{ cell: "cell-0", precoder: Array(8).fill(0) }, "cell-0 is no neighbour"],
  [{ cell: "cell-1", precoder: [1, 0] }, "not for 4 antennas"],
  [{ cell: "cell-1", precoder: Array(8).fill(1) }, "8 W of a budget of 5 W"],
])("a plan that the radio must not run is refused", (stream, cause) => {
  const config = testConfig();
  const plan = { id: "p", slots: singleSlot([stream]) };
  expect(() => checkPlanFits(config, config.cells.get("cell-0"), plan)).toThrow(cause);
});
