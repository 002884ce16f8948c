import { expect, test } from "vitest";
import { AlarmConditions } from "../../../src/gateway/ric/alarm-conditions.ts";
import { testConfig } from "../../support/rig.ts";

const incident = { id: "i", stage: "recovered", limit: "none", demandBps: 8e8, helpers: [{ rateBps: 3e8 }] };
const cut = (changes) => ({ link: "cut", incident: { ...incident, ...changes } });
const drained = (deliveredBps) => ({
  drain: { sinceMs: 0 },
  demandBps: 8e8,
  air: { granted: [{ rateBps: 8e8 }], deliveredBps },
});
const fresh = () => new AlarmConditions({ config: testConfig() }, 3000);

test.each([
  ["a healthy cell", {}, 5000, []],
  ["a full recovery", cut(), 0, ["cut"]],
  ["a recovery that has just begun", cut({ limit: "radio" }), 800, ["cut"]],
  ["a recovery that stays short", cut({ limit: "radio" }), 1000, ["cut", "short"]],
  ["a cut with no plan", cut({ stage: "recovering", limit: undefined }), 1000, ["cut", "short"]],
  ["a cell that nobody hears", cut({ stage: "unreachable" }), 1000, ["cut", "short"]],
  ["a returning cell", cut({ stage: "returning", limit: "radio" }), 5000, []],
  ["an unarmed cell in its grace", { armed: false }, 2800, []],
  ["a cell left unarmed", { armed: false }, 3000, ["unarmed"]],
  ["an observed cut", { ...cut({ limit: "radio" }), armed: false, observing: true }, 5000, ["cut"]],
  ["a drained cell whose cable is pulled", { link: "cut", armed: false, drain: { sinceMs: 0 } }, 5000, []],
  ["a drain that the air carries", drained(8e8), 5000, []],
  ["a drain that the air fails", drained(4e8), 1000, ["short"]],
  ["a drain during an incident", { ...cut(), drain: { sinceMs: 0 } }, 5000, []],
  ["a full grant that is delivered", cut({ deliveredBps: 7.9e8 }), 1000, ["cut"]],
  ["a full grant that is not", cut({ deliveredBps: 1e8 }), 1000, ["cut", "short"]],
  ["a cut in maintenance", { ...cut(), armed: false, inMaintenance: true }, 5000, []],
])("%s", (_, status, forMs, kinds) => {
  const conditions = fresh();
  for (let atMs = 0; atMs <= forMs; atMs += 200)
    conditions.observeCell("cell-0", { link: "up", armed: true, ...status }, atMs);
  expect(["cut", "short", "unarmed"].filter((kind) => conditions.verdict(kind, "cell-0", forMs))).toEqual(kinds);
});

test("silence and the grace are unknown, and a cell that the config has lost raises no alarm", () => {
  const conditions = fresh();
  conditions.observeCell("cell-0", { ...cut(), armed: false }, 0);
  expect(conditions.verdict("unarmed", "cell-0", 0)).toBeUndefined();
  expect(conditions.verdict("cut", "cell-0", 801)).toBeUndefined();
  expect(conditions.verdict("cut", "gone", 0)).toBe(false);
});

test("a RIS raises its alarm only once no actuator reaches it", () => {
  const conditions = fresh();
  const verdicts = [];
  for (let atMs = 0; atMs <= 4000; atMs += 200) {
    if (atMs <= 2000) conditions.observeRis("ris-0", { reachable: true }, atMs);
    conditions.observeRis("ris-0", { reachable: false }, atMs);
    if (atMs % 2000 === 0) verdicts.push(conditions.verdict("ris", "ris-0", atMs));
  }
  expect(verdicts).toEqual([false, false, "no actuator reaches the controller at 127.0.0.1:50051"]);
});

test("the alarm gives delivered beside granted, each way", () => {
  const helpers = [{ rateBps: 1e8, downBps: 6e8 }];
  const both = { helpers, demandBps: 1e8, downDemandBps: 6e8, deliveredBps: 1e8, deliveredDownBps: 2e8 };
  const conditions = fresh();
  for (let atMs = 0; atMs <= 1000; atMs += 200) conditions.observeCell("cell-0", cut(both), atMs);
  expect(conditions.verdict("short", "cell-0", 1000)).toBe(
    "incident i: up 100 of 100 Mbit/s granted and 100 delivered, down 600 of 600 Mbit/s granted and 200 delivered, less than was granted",
  );
});
