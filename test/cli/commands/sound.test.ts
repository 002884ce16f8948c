import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { readProblem, writeProblem } from "../../../src/files/problem-file.ts";
import { polar } from "../../../src/model/complex.ts";
import { evaluatePlan } from "../../../src/radio/evaluate-plan.ts";
import { Controller } from "../../../src/ris/controller.ts";
import { serveSurfaces } from "../../../src/ris/server.ts";
import { SimulatedBoard } from "../../../src/ris/simulated-board.ts";
import { solve } from "../../../src/solver/solve.ts";
import { formatAddress } from "../../../src/support/address.ts";
import { systemClock } from "../../../src/support/system-clock.ts";
import { cli, MAIN, scratchFolder } from "../../support/cli.ts";
import { drawn } from "../../support/drawn.ts";

const EXAMPLE = fileURLToPath(new URL("../../../examples/sound/measure.js", import.meta.url));
const states = [polar(0.9, 0), polar(0.8, 2.6)];
const day = new Uint8Array(24).fill(1);

async function testbed() {
  const table = states.map(([re, im]) => ({ re, im }));
  const description = { elements: 24, stateCount: 2, states: table, stuck: [], switchMs: 0 };
  const board = new SimulatedBoard(description, day, systemClock);
  const server = await serveSurfaces(new Map([["r", new Controller(board, day)]]), { host: "127.0.0.1", port: 0 });
  onTestFinished(() => server.close());
  const folder = scratchFolder();
  const out = join(folder, "problem.npz");
  return { board, folder, out, sound: ["sound", "--controller", formatAddress(server.address), "--out", out] };
}

test("the example measurement gives a problem whose plan works on the true channels", async () => {
  const { board, folder, out, sound } = await testbed();
  const changes = { elements: 24, neighbours: 2, antennas: 2, risDistanceM: 1, extraLossDb: 40 };
  const truth = { ...drawn(1, changes), spareBps: [Number.POSITIVE_INFINITY, 3e8], states };
  await writeProblem(join(folder, "truth.npz"), truth);
  const measure = `"${process.execPath}" "${EXAMPLE}" "${join(folder, "truth.npz")}"`;
  const flags = ["--keep-running", "--json", "--spare-bps", "inf,3e8", "--demand-bps", "5e8"];
  const { code, stdout, stderr } = await cli([...sound, "--measure", measure, ...flags]);

  expect([code, stderr]).toEqual([0, expect.stringContaining("40/40 patterns")]);
  expect(JSON.parse(stdout)).toEqual({ patterns: 40, error: expect.closeTo(0, 0), ris_error: expect.closeTo(0, 0) });
  const problem = await readProblem(out);
  expect(problem).toMatchObject({ states, spareBps: truth.spareBps, demandBps: 5e8, powerW: 5, noiseW: 1e-12 });
  expect(evaluatePlan(truth, solve(problem)).score.resolvableBps).toBeGreaterThan(0.9 * solve(truth).resolvableBps);
  expect([board.shown, readdirSync(folder).sort()]).toEqual([day, ["problem.npz", "truth.npz"]]);
});

test("readings of power alone give a problem with one antenna at each end, whose plan works", async () => {
  const { board, folder, out, sound } = await testbed();
  const changes = { elements: 24, neighbours: 2, antennas: 1, risDistanceM: 1, extraLossDb: 30 };
  const truth = { ...drawn(1, changes), spareBps: [1e9, 1e9], powerW: 2, states };
  await writeProblem(join(folder, "truth.npz"), truth);
  const measure = `"${process.execPath}" --random-seed=1 "${EXAMPLE}" "${join(folder, "truth.npz")}" --power-only`;
  const flags = ["--power-only", "--power-w", "2", "--keep-running", "--json"];
  const { code, stdout } = await cli([...sound, "--measure", measure, ...flags]);

  expect([code, board.shown]).toEqual([0, day]);
  expect(JSON.parse(stdout)).toMatchObject({ patterns: 400, held_out: 16, error_db: expect.any(Number) });
  const problem = await readProblem(out);
  expect(problem.channels).toMatchObject({ neighbours: 2, rxAntennas: 1, txAntennas: 1, elements: 24 });
  const plan = solve(problem);
  const carriedBps = evaluatePlan(truth, plan).score.resolvableBps;
  expect(carriedBps).toBeGreaterThan(0.85 * solve(truth).resolvableBps);
  expect(plan.resolvableBps / carriedBps).toBeCloseTo(1, 0);
});

test("magnitudes in place of complex gains get a warning", async () => {
  const { sound } = await testbed();
  const measure = `while read -r line; do line=\${line#*[}; echo "[[[[1.\${line%%,*}e-7,0]]]]"; done`;
  const { code, stdout, stderr } = await cli([...sound, "--measure", measure, "--keep-running", "--json"]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/do not fit the model.*--power-only/)]);
  expect(JSON.parse(stdout).misfit).toContain("magnitudes");
});

test("Ctrl-C ends the measurement, puts the day pattern back and keeps what was measured", async () => {
  const { board, folder, out, sound } = await testbed();
  const measure = `grep -q '"index":2,' && touch hung && sleep 60; echo '[[[[1e-7,0]]]]'`;
  const child = spawn(process.execPath, [MAIN, ...sound, "--measure", measure], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  const errors = child.stderr.toArray();
  await expect.poll(() => existsSync(join(folder, "hung"))).toBe(true);
  expect(board.shown).not.toEqual(day);
  child.kill("SIGINT");
  expect(await once(child, "close")).toEqual([1, null]);
  expect((await errors).join("")).toMatch(/interrupted.* keeps 2 of 40 measurements: go on with --resume/);
  expect([board.shown, existsSync(out)]).toEqual([day, false]);
});

test.each([
  [["--spare-bps", "1,2"], "spare_bps has 2 values, but direct has 1 neighbours"],
  [["--states", "1@0,1@90,1@180"], "the surface has 2 states, not 3"],
])("%j is refused before the run", async (flags, cause) => {
  const { board, folder, sound } = await testbed();
  const { code, stderr } = await cli([...sound, "--measure", "echo '[[[[1e-7,0]]]]'", ...flags]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect([board.shown, readdirSync(folder)]).toEqual([day, []]);
});
