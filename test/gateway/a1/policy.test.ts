import { expect, test } from "vitest";
import { maintenanceAt, mergePolicies } from "../../../src/gateway/a1/policy.ts";
import { testConfig } from "../../support/rig.ts";

const config = testConfig();

test("in a conflict the more protective value wins, in either order", () => {
  const policies = [
    { priorities: [{ cell: "cell-0", priority: 5 }], keep_back: 0.1, borrow_ris: true },
    { priorities: [{ cell: "cell-0", priority: -5 }], keep_back: 0.3, borrow_ris: false },
    {},
  ];
  const merged = { priorities: [{ cell: "cell-0", priority: 5 }], keepBack: 0.3, borrowRis: false, surfaces: [] };
  expect(mergePolicies(policies, config)).toEqual(merged);
  expect(mergePolicies(policies.toReversed(), config)).toEqual(merged);
});

test("an exception for a RIS beats its own instance's no, and not another's", () => {
  const excepting = { borrow_ris: false, surfaces: [{ ris: "ris-0", borrow: true }] };
  expect(mergePolicies([excepting, {}], config).surfaces).toEqual([{ ris: "ris-0", borrow: true }]);
  expect(mergePolicies([excepting, { borrow_ris: false }], config).surfaces).toEqual([{ ris: "ris-0", borrow: false }]);
});

test("what no instance says, and what the config no longer has, is left to the config", () => {
  const stale = { priorities: [{ cell: "gone", priority: 1 }], surfaces: [{ ris: "gone", borrow: false }] };
  expect(mergePolicies([stale], config)).toEqual({ priorities: [], surfaces: [] });
});

test.each([
  ["2030-01-01T21:59:59Z", []],
  ["2030-01-01T22:00:00Z", ["cell-1"]],
  ["2030-01-01T23:00:00Z", []],
])("at %s the cells in maintenance are %j", (now, cells) => {
  const maintenance = [{ cells: ["cell-1", "gone"], start: "2030-01-02T00:00:00+02:00", end: "2030-01-01T23:00:00Z" }];
  expect(maintenanceAt([{ maintenance }, { maintenance }], config, Date.parse(now))).toEqual({
    inMaintenance: cells,
    drained: [],
  });
});

test("only a window that asks for a drain gets one, and only while it is open", () => {
  const hours = { start: "2030-01-31T22:00:00Z", end: "2030-01-31T23:00:00Z" };
  const maintenance = [
    { cells: ["cell-1"], ...hours },
    { cells: ["cell-2"], ...hours, drain: true },
  ];
  const at = (time) => maintenanceAt([{ maintenance }], config, Date.parse(time));
  expect(at(hours.start)).toEqual({ inMaintenance: ["cell-1", "cell-2"], drained: ["cell-2"] });
  expect(at(hours.end)).toEqual({ inMaintenance: [], drained: [] });
});
