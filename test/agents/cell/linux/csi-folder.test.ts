import { mkdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CsiFolder } from "../../../../src/agents/cell/linux/csi-folder.ts";
import { parseConfig } from "../../../../src/config/load.ts";
import { writeProblem } from "../../../../src/files/problem-file.ts";
import { VirtualClock } from "../../../../src/simulation/rig/virtual-clock.ts";
import { scratchFolder } from "../../../support/cli.ts";
import { plain, saved, smallProblem } from "../../../support/small-problem.ts";

const GOOD = saved("plain.npz");

function configWith({ neighbours = ["a", "b", "c"], elements = 5, risXM = 0 } = {}) {
  return parseConfig({
    version: 1,
    radio: { antennas: 4, rx_antennas: 2 },
    cells: [{ id: "own", neighbours, ris: "r" }, ...["a", "b", "c", "d"].map((id) => ({ id }))],
    surfaces: [{ id: "r", x_m: risXM, y_m: 9, controller: ":1", elements, bits: 1 }],
  });
}

async function watched(keys = {}, { path = scratchFolder(), clock = new VirtualClock() } = {}) {
  const warnings = [];
  const log = { info() {}, warn: (text) => warnings.push(text.replaceAll(`${path}/`, "")) };
  const context = { clock, log, config: configWith(keys) };
  const folder = await CsiFolder.open({ path, cell: "own", error: 0.1 }, context);
  function reload(changed) {
    context.config = configWith(changed);
    return folder.configChanged();
  }
  function drop(name, bytes, ageS) {
    writeFileSync(join(path, name), bytes);
    utimesSync(join(path, name), 0, clock.wallMs() / 1000 - ageS);
  }
  const looks = async () => [await folder.look(), await folder.look(), await folder.look()];
  return { path, clock, folder, warnings, drop, looks, reload };
}

test("the newest good file is taken once it has settled, and is as old as its last write", async () => {
  const { clock, folder, warnings, drop, looks } = await watched();
  drop("old.npz", GOOD, 60);
  drop("new.MAT", saved("scipy.mat"), 30);
  drop("newest.npz", "rubbish", 20);
  for (const draft of [".hidden.npz", "next.npz.tmp"]) drop(draft, GOOD, 10);
  expect(await looks()).toEqual([false, true, false]);
  await clock.advance(500);
  expect(folder.sounding).toMatchObject({ ageMs: 30_500, error: 0.1 });
  expect(plain({ channels: folder.sounding.channels })).toEqual(plain({ channels: smallProblem().channels }));
  expect(warnings).toEqual([expect.stringContaining("newest.npz: the file is neither")]);
});

test.each(["plain.npz", "scipy.mat"])("half of %s leaves the CSI as it was, until the rest comes", async (name) => {
  const { folder, warnings, drop, looks } = await watched();
  const bytes = saved(name);
  drop(name, bytes, 60);
  await looks();
  const { version } = folder.sounding;
  for (const share of [0, 0.1, 0.5, 0.9]) {
    drop(name, bytes.subarray(0, share * bytes.length), 30);
    expect([await looks(), folder.sounding.version]).toEqual([[false, false, false], version]);
  }
  expect(warnings).toHaveLength(4);
  drop(name, bytes, 30);
  expect(await looks()).toContain(true);
  expect(folder.sounding.version).not.toBe(version);
});

test("a wrong shape is named beside the right one", async () => {
  const { folder, warnings, drop, looks } = await watched({ elements: 256 });
  drop("a.npz", GOOD, 1);
  await looks();
  expect([folder.sounding, ...warnings]).toEqual([
    undefined,
    "ignored a CSI file: a.npz has 3 neighbours, 2 × 4 antennas and 5 elements, and the config gives this cell 3 neighbours, 2 × 4 antennas and 256 elements.",
  ]);
});

test("neither a deletion, an older file nor the loss of the folder takes the CSI back", async () => {
  const { path, folder, warnings, drop, looks } = await watched();
  drop("old.npz", GOOD, 60);
  drop("new.npz", GOOD, 30);
  await looks();
  const { version } = folder.sounding;
  rmSync(join(path, "new.npz"));
  drop("late.npz", GOOD, 45);
  await looks();
  rmSync(path, { recursive: true });
  await looks();
  expect([folder.sounding.version, ...warnings]).toEqual([
    version,
    expect.stringContaining("late.npz is older than the CSI in use"),
    expect.stringContaining("cannot list the CSI folder"),
  ]);
  mkdirSync(path);
  drop("again.npz", GOOD, 1);
  expect(await looks()).toContain(true);
});

test("a file from the future counts as new, and shuts no other out", async () => {
  const { folder, drop, looks } = await watched();
  for (const [name, ageS] of Object.entries({ "future.npz": -3600, "next.npz": 1 })) {
    drop(name, GOOD, ageS);
    expect([await looks(), folder.sounding.ageMs]).toEqual([[false, true, false], Math.max(0, 1000 * ageS)]);
  }
});

async function named(...neighbourNames) {
  const path = join(scratchFolder(), "named.npz");
  await writeProblem(path, { ...smallProblem(), neighbourNames });
  return readFileSync(path);
}

test("a file with no names is never given to a list that has changed, by a reload or by a restart", async () => {
  const first = await watched();
  first.drop("nameless.npz", GOOD, 60);
  await first.looks();
  const changed = { neighbours: ["d", "a", "b"] };
  await first.reload(changed);
  expect(first.folder.sounding.neighbours).toEqual(["a", "b", "c"]);

  for (const keys of [changed, { neighbours: ["c", "b", "a"] }]) {
    const { folder, warnings, looks } = await watched(keys, first);
    await looks();
    expect([folder.sounding, ...warnings]).toEqual([undefined, expect.stringContaining("names no neighbours")]);
  }
});

test("a file with names is matched by them, whatever its age", async () => {
  const { folder, warnings, drop, looks, reload } = await watched();
  await reload({ neighbours: ["a", "d"] });
  drop("ours.npz", await named("c", "a", "b"), 60);
  drop("another-cell.npz", await named("x", "y", "z"), 30);
  await looks();
  expect([folder.sounding.neighbours, ...warnings]).toEqual([
    ["c", "a", "b"],
    expect.stringContaining("names x, y, z"),
  ]);
});

test("moving the RIS voids the CSI, until there is a newer file", async () => {
  const { folder, clock, drop, looks, reload } = await watched();
  drop("before.npz", GOOD, 60);
  await looks();
  await reload({ risXM: 30 });
  expect(folder.sounding).toBeUndefined();
  await clock.advance(2000);
  drop("after.npz", GOOD, 1);
  await looks();
  expect(folder.sounding.ageMs).toBe(1000);
});
