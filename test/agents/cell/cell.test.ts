import fc from "fast-check";
import { expect, test } from "vitest";
import { admit } from "../../../src/agents/cell/admission.ts";
import { Cell } from "../../../src/agents/cell/cell.ts";
import { checkPlanFits } from "../../../src/config/plan-fits.ts";
import { sum } from "../../../src/model/plan.ts";
import { testConfig } from "../../support/rig.ts";

const planOf = (id, rateBps = 1e8) => ({
  id,
  helpers: [{ cell: "h", rateBps, precoder: [] }],
  band: { index: 0, count: 1 },
});
const fenceOf = (counter, sequence) => ({ epoch: { counter, bootId: "b" }, sequence });
const grant = { plan: planOf("granted"), settled: true };

function armedCell(direct = planOf("direct")) {
  const cell = new Cell({ bootId: "c", missLimit: 3, orphanMs: 1000 });
  const runs = [];
  let nowMs = 0;
  const step = (event) => {
    const actions = cell.step(event, nowMs);
    for (const { kind, onAir, plan } of actions)
      if (kind === "run") runs.push(`${nowMs} ${onAir ? plan?.id : "cable"}`);
    return actions;
  };
  const command = (fence, order) => step({ kind: "command", command: { fence, ...order } });
  const ticks = (count, keepAlive) =>
    Array.from({ length: count }, () => {
      nowMs += 10;
      return step({ kind: "tick", keepAlive });
    }).at(-1);
  command(fenceOf(2, 1), { direct, release: true });
  return { cell, runs, step, command, ticks };
}

test("three missed keep-alives in a row start the armed plan, and two do not", () => {
  const { runs, ticks } = armedCell();
  ticks(2, false);
  ticks(1, true);
  const [, { beacon }, { heartbeat }] = ticks(3, false);
  expect(runs).toEqual(["60 direct"]);
  expect(beacon).toMatchObject({ heartbeat: { path: "air", runningPlan: "direct" }, granted: false });
  expect(heartbeat).toMatchObject({ path: "cable", cableReceives: false });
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
  expect(command(fenceOf(1, 9), { grant })).toEqual([{ kind: "report" }]);
  expect([runs, cell.state.fence]).toEqual([[], fenceOf(2, 1)]);
});

test("with no coordinator, a cell returns to a working cable by itself", () => {
  const { runs, ticks } = armedCell();
  ticks(3, false);
  ticks(200, true);
  expect(runs).toEqual(["30 direct", "1040 cable"]);
});

test("a cell whose plan carries nothing does not wait to restore", () => {
  const { runs, ticks } = armedCell(planOf("empty", 0));
  ticks(3, false);
  ticks(1, true);
  expect(runs).toEqual(["30 empty", "40 cable"]);
});

test("a helper admits all that fits, grants first, and never more than its spare", () => {
  const caller = fc.record({ offeredBps: fc.nat(1000), granted: fc.boolean() });
  fc.assert(
    fc.property(fc.array(caller, { maxLength: 6 }), fc.integer({ min: -100, max: 3000 }), (callers, spareBps) => {
      const admitted = admit(new Map(callers.entries()), spareBps);
      for (const counts of [() => true, ({ granted }) => granted]) {
        const offeredBps = sum(callers.filter(counts).map((each) => each.offeredBps));
        const admittedBps = sum([...admitted].filter(([index]) => counts(callers[index])).map(([, bps]) => bps));
        expect(admittedBps).toBeCloseTo(Math.min(offeredBps, Math.max(0, spareBps)), 6);
      }
    }),
  );
});

test.each([
  [{ cell: "cell-0", precoder: Array(8).fill(0) }, "cell-0 is no neighbour"],
  [{ cell: "cell-1", precoder: [1, 0] }, "not for 4 antennas"],
  [{ cell: "cell-1", precoder: Array(8).fill(1) }, "8 W of a budget of 5 W"],
])("a plan that the radio must not run is refused", (helper, cause) => {
  const config = testConfig();
  expect(() => checkPlanFits(config, config.cells.get("cell-0"), { id: "p", helpers: [helper] })).toThrow(cause);
});
