import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseConfig, readConfig } from "../../src/config/load.ts";
import { distanceM } from "../../src/radio/layout.ts";
import { scratchFile } from "../support/cli.ts";

const EXAMPLE = "examples/config.yaml";
const read = (content) => readConfig(scratchFile("config.yaml", content));

test("the example's values are the defaults, as it says", async () => {
  const { cells, surfaces, timers, ...example } = await readConfig(EXAMPLE);
  const defaults = parseConfig({ version: 1, grid: { cells: 1 } });
  expect({ ...defaults, cells, surfaces }).toEqual({
    ...example,
    cells,
    surfaces,
    timers: { ...timers, waitToRestoreMs: 10_000 },
  });
  expect(cells.get("cell-0")).toMatchObject({ loadBps: 800e6, ris: "ris-0" });
  expect(surfaces.get("ris-1").states[1]).toEqual([expect.closeTo(-0.29), expect.closeTo(0.502)]);
});

test("a grid puts cell-0 on its edge, with a RIS of its own or the nearest", () => {
  const { cells } = parseConfig({ version: 1, grid: { cells: 40 } });
  const first = cells.get("cell-0");
  expect(first.neighbours.map((id) => Math.round(distanceM(first, cells.get(id))))).toEqual([
    100, 100, 100, 173, 173, 200, 200,
  ]);
  expect(cells.get("cell-39").ris).toBe("ris-39");

  const shared = parseConfig({ version: 1, grid: { cells: 40, surfaces: 3 } });
  for (const cell of shared.cells.values()) {
    const distances = [...shared.surfaces.values()].map((ris) => distanceM(cell, ris));
    expect(distanceM(cell, shared.surfaces.get(cell.ris))).toBe(Math.min(...distances));
  }
});

const clean = readFileSync(EXAMPLE, "utf8");

test.each([
  ["Windows line ends and a byte-order mark", `\ufeff${clean.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
  ["Windows-1252", Buffer.from(`# Malm\xf6\n${clean.replace("…", "")}`, "latin1")],
  ["no-break spaces", clean.replaceAll("\n  ", "\n\u00a0\u00a0")],
])("a file saved with %s reads the same", async (_, content) => {
  expect(await read(content)).toEqual(await readConfig(EXAMPLE));
});

const one = "version: 1\ncells: [{ id: a }]\n";

test.each([
  ["", "is empty"],
  ["cells: []", 'line 1: version is missing. Start the file with "version: 1"'],
  ["version: 2", "line 1: version is 2, and this release reads version 1"],
  ["version: 1", "cells is missing"],
  ["version: 1\ncells:\n\t- id: a", "line 3: this is not valid YAML"],
  [`${one}version: 1`, "line 3: this is not valid YAML: Map keys must be unique"],
  [`${one}radio:\n  antennas: 4\n  power_w: -5`, "line 5: radio.power_w must be above 0, not -5"],
  [`${one}radio: { noise_w: .nan }`, "radio.noise_w must be a finite number, not NaN"],
  [`${one}radio: { power_w: 5 W }`, 'radio.power_w must be a finite number, not "5 W"'],
  [`${one}timers:\n  heartbeat: 5`, 'line 4: timers has the unknown key "heartbeat". The keys are heartbeat_ms, '],
  [`${one}timers: { heartbeat_ms: 1000, unreachable_ms: 2000 }`, "must be longer than heartbeat_ms × miss_limit"],
  [`${one}bus: { servers: localhost }`, "must be a URL such as nats://"],
  ["version: 1\ncells:\n  - id: a.b", "line 3: cells[0].id must be 1 to 64 letters"],
  ["version: 1\ncells:\n  - id: a\n  - id: a", 'line 4: cells[1].id is "a" again'],
  ["version: 1\ncells:\n  - id: 1\n  - { id: 2, neighbours: [3] }", 'unknown cell "3". The cells are 1, 2'],
  ["version: 1\ncells: [{ id: a, ris: r }]", 'unknown surface "r". The surfaces are none'],
  ["version: 1\ncells: [{ id: a, x_m: 0, y_m: 0 }, { id: b }]", "Place every cell or none"],
  [`${one}surfaces: [{ id: r, controller: ":1", elements: 4, bits: 5 }]`, "surfaces[0].bits must be at most 4, not 5"],
  [`${one}surfaces: [{ id: r, controller: ":1", elements: 4 }]`, "needs bits or states"],
  ["version: 1\ngrid: { cells: 10001 }", "grid.cells must be at most 10000"],
  ["version: 1\nradio: { antennas: 16 }\ngrid: { cells: 8, elements: 65536 }", "past the limit of 8388608"],
])("%j is refused", async (content, cause) => {
  const error = await read(content).catch((thrown) => thrown);
  expect(error).toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
  expect(error.message).not.toContain("\n");
});
