// What doctor makes of the messages that it hears.
import { expect, test } from "vitest";
import { examineCell } from "../../src/app/doctor/cells.ts";
import { examineProcesses } from "../../src/app/doctor/processes.ts";
import { configDigest } from "../../src/config/changes.ts";
import { testConfig } from "../support/rig.ts";

const config = testConfig();
const digest = configDigest(config);
const mapOf = (entries) => new Map(Object.entries(entries));
const lineOf = ({ level, message }) => `${level}: ${message}`;

function heard({ status = {}, state = {}, cableReceives = true, processes = {}, detectors = [], ...rest } = {}) {
  const { csiAgeMs = 1000, drainsWanted = [] } = rest;
  const held = (changes) => ({ roles: ["cell"], host: "h", config: digest, needsRestart: [], ...changes });
  return {
    roles: mapOf({ aggregator: new Set(), detector: new Set(detectors) }),
    processes: new Map(Object.entries(processes).map(([id, changes]) => [id, held(changes)])),
    heartbeats: mapOf({ "cell-0": { cableReceives } }),
    inputs: mapOf({ "cell-0": { loadBps: 2e8, downLoadBps: 6e8, loadAgeMs: 0, csi: { ageMs: csiAgeMs } } }),
    states: mapOf({ "cell-0": { capabilities: {}, ...state } }),
    statuses: mapOf({ "cell-0": { link: "up", armed: true, demandBps: 2e8, ...status } }),
    drainsWanted: new Set(drainsWanted),
  };
}

const air = { purpose: "drain", slots: [], granted: [{ helper: "cell-1", rateBps: 2e8 }] };
const drain = { sinceMs: 0, byPolicy: false };

test.each([
  [{}, "ok: up and armed, CSI 1 s old, load ↑200 ↓600 Mbit/s"],
  [{ state: { armedPlan: "old" }, status: { armed: false } }, "problem: CSI 1 s old, but not armed"],
  [{ status: { armed: false, fault: "--exec exited 3." } }, "problem: it cannot apply its state: --exec exited 3"],
  [
    { status: { drill: { atMs: 0, failure: "a tenth arrived" } } },
    "problem: it failed its drill at 1970-01-01T00:00:00.000Z: a tenth arrived",
  ],
  [{ status: { drain, air } }, "warning: drained; 100% of its demand is granted, and delivery is unverified"],
  [
    { cableReceives: false, status: { link: "cut", drain, air: { ...air, deliveredBps: 1e8 } } },
    "warning: drained, with its cable out; 100% of its demand is granted, and 50% delivered",
  ],
  [
    { csiAgeMs: 3_600_000, drainsWanted: ["cell-0"], status: { drain, air } },
    "warning: drained; 100% of its demand is granted, and delivery is unverified",
  ],
  [{ drainsWanted: ["cell-0"] }, "problem: its maintenance window asks for a drain, and it is not drained"],
])("a cell with %j", (messages, line) => {
  expect(lineOf(examineCell(config, config.cells.get("cell-0"), heard(messages)))).toBe(line);
});

test("it names each process that differs, refused a config, waits for a restart or is of the first release", () => {
  const processes = {
    "cell-1": {},
    "cell-2": { config: "aaa", refusal: "a.yaml line 2: cells is missing." },
    "cell-3": { config: "aaa" },
    boot1: { roles: ["detector"], config: "bbb", pushed: true, needsRestart: ["bus"] },
  };
  const messages = heard({ processes, detectors: ["boot1", "boot2"], state: { capabilities: undefined } });
  expect(examineProcesses(config, messages).map(lineOf)).toEqual([
    `ok: this file's config, ${digest}, is held by 1 of 4`,
    "problem: cell-2 refused a config: a.yaml line 2: cells is missing",
    `warning: the config of cell-2, cell-3 is aaa, and this file's is ${digest}`,
    `warning: the config of detector on h (boot boot1) is bbb, which was pushed, and this file's is ${digest}`,
    "warning: detector on h (boot boot1) cannot change bus while running",
    "warning: no word of which config is held by detector, cell-0",
  ]);
});
