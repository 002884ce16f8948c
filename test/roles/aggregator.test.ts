import { expect, test } from "vitest";
import { chunksOf, csiShapeOf } from "../../src/bus/csi.ts";
import { Aggregator } from "../../src/roles/aggregator/aggregator.ts";
import { testConfig } from "../support/rig.ts";

const config = testConfig({ cells: [{ id: "a", load_bps: 3e8 }, { id: "b" }] });

function csi(version, ageMs = 0) {
  const header = { ...csiShapeOf(config, "a"), version, ageMs, error: 0 };
  return { kind: "csi", cell: "a", chunk: chunksOf({ cell: "a", header, values: new Float32Array(32) })[0] };
}

function actionsUntil(aggregator, fromMs, toMs) {
  const actions = [];
  for (let nowMs = fromMs; nowMs <= toMs; nowMs += 10) actions.push(...aggregator.step({ kind: "tick" }, nowMs));
  return actions;
}

test("inputs carry their age, counted from the sounding", () => {
  const aggregator = new Aggregator(config, 0);
  aggregator.step({ kind: "load", cell: "a", load: { loadBps: 5e8 } }, 100);
  aggregator.step(csi("v1", 1000), 200);
  expect(aggregator.step({ kind: "tick" }, 250)).toEqual([
    {
      kind: "inputs",
      cell: "a",
      inputs: { loadBps: 5e8, downLoadBps: 0, loadAgeMs: 150, csi: { version: "v1", ageMs: 1050 }, interference: [] },
    },
  ]);
});

test("a cell that reports no load gets the config's, or else counts as full, but only after a fair wait", () => {
  const aggregator = new Aggregator(config, 0);
  const loads = (actions) =>
    Object.fromEntries(actions.flatMap(({ cell, inputs }) => (inputs ? [[cell, inputs.loadBps]] : [])));
  expect(loads(actionsUntil(aggregator, 0, 400))).toEqual({});
  expect(loads(actionsUntil(aggregator, 410, 610))).toEqual({ a: 3e8, b: 1e9 });
});

test("missing CSI is asked for less and less often, until it comes", () => {
  const aggregator = new Aggregator(config, 0);
  const wanted = (actions) => actions.filter(({ kind }) => kind === "want-csi").map(({ cell }) => cell);
  expect(wanted(actionsUntil(aggregator, 0, 200)).sort()).toEqual(["a", "b"]);
  aggregator.step(csi("v1"), 200);
  // After waits of 200, 400, 800 and 1600 ms, where a repeat comes every 200.
  expect(wanted(actionsUntil(aggregator, 210, 3400))).toEqual(["b", "b", "b", "b"]);
});

test("a late copy of the last sounding does not replace the new one", () => {
  const aggregator = new Aggregator(config, 0);
  for (const version of ["v1", "v2", "v1"]) aggregator.step(csi(version), 0);
  expect(aggregator.inputsOf("a", 0).csi.version).toBe("v2");
});

test("an absurd load is refused, and the last good one stays", () => {
  const aggregator = new Aggregator(config, 0);
  aggregator.step({ kind: "load", cell: "a", load: { loadBps: 5e8 } }, 0);
  expect(() => aggregator.step({ kind: "load", cell: "a", load: { loadBps: 5e11 } }, 0)).toThrow("Check the unit");
  expect(aggregator.inputsOf("a", 0).loadBps).toBe(5e8);
});

test("of several sources the highest counts, and a report is not used past its time", () => {
  const aggregator = new Aggregator(config, 0);
  const report = (load, nowMs) => aggregator.step({ kind: "load", cell: "a", load }, nowMs);
  report({ loadBps: 9e8, source: "e2", validForMs: 500 }, 0);
  report({ loadBps: 1e8, source: "ves", validForMs: 3000 }, 10);
  expect([500, 501, 3011].map((nowMs) => aggregator.inputsOf("a", nowMs).loadBps)).toEqual([9e8, 1e8, 3e8]);
  report({ loadBps: 2e8 }, 4000);
  expect(aggregator.inputsOf("a", 60_000)).toMatchObject({ loadBps: 2e8, loadAgeMs: 56_000 });
});
