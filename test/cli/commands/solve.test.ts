import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { cli, scratchFile } from "../../support/cli.ts";
import { saved, savedPath } from "../../support/small-problem.ts";

const solve = (...flags: string[]) => cli(["solve", savedPath("plain.npz"), ...flags]);
const json = async (...flags: string[]) => JSON.parse((await solve("--json", ...flags)).stdout);
const number = expect.any(Number);

it("prints a plan as one JSON object", async () => {
  const plan = await json("--repeat", "3");
  expect(plan).toEqual({
    helpers: expect.arrayContaining([{ cell: 2, rate_bps: number, precoder: Array(4).fill([number, number]) }]),
    ris: { states: Array(5).fill(expect.toBeOneOf([0, 1])) },
    resolvable_bps: number,
    survivability: 1,
    upper_bound_bps: number,
    solve_ms: number,
  });
});

it("shows a person the helpers and the totals", async () => {
  const { stdout } = await solve("--no-ris");
  expect(stdout).toContain(
    "3 neighbours, 4 transmit and 2 receive antennas, a RIS of 5 elements with 2 states (left out)",
  );
  expect(stdout).toMatch(/2 +[\d.]+ Mbit\/s +unlimited/);
  expect(stdout).toContain("Survivability  100.0% of a demand of 800.0 Mbit/s");
});

it.each([[[]], [["--schedule"]]])("shows the neighbours' names, as does evaluate, with %j", async (flags) => {
  const plan = scratchFile("plan.json", "");
  const solved = await cli(["solve", savedPath("names.npz"), "--out", plan, ...flags]);
  const evaluated = await cli(["evaluate", savedPath("names.npz"), plan]);
  for (const { stdout } of [solved, evaluated]) expect(stdout).toMatch(/Süd \(2\) +[\d.]+ Mbit\/s/);
});

it("traces Algorithm 1", async () => {
  const { ris, trace } = await json("--algorithm", "paper", "--trace", "--iterations", "2", "--no-ris");
  expect(ris).toBeNull();
  const step = { resolvable_bps: number, phase_change: 0, precoder_change: number, helpers: [0, 2] };
  expect(trace).toEqual([
    { iteration: 1, ...step },
    { iteration: 2, ...step },
  ]);
});

it.each([
  [["--trace"], "Add --algorithm paper"],
  [["--algorithm", "paper", "--deadline-ms", "5"], "takes no --deadline-ms"],
  [["--schedule", "--algorithm", "paper"], "Algorithm 1 finds one slot"],
  [["--max-slots", "2"], "Add --schedule"],
  [["--bits", "5"], "Give a whole number from 1 to 4"],
])("refuses %j", async (flags, message) => {
  expect(await solve(...flags)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

it("never saves the plan over the problem", async () => {
  const path = scratchFile("p.npz", saved("plain.npz"));
  expect((await cli(["solve", path, "--out", path])).code).toBe(2);
  expect(readFileSync(path)).toEqual(saved("plain.npz"));
});

it("prints a schedule as one JSON object", async () => {
  const helper = { cell: 2, rate_bps: number, precoder: Array(4).fill([number, number]) };
  expect(await json("--schedule", "--no-ris", "--repeat", "2")).toEqual({
    slots: [{ direction: "up", share: 1, helpers: expect.arrayContaining([helper]) }],
    ris: null,
    up_bps: number,
    down_bps: 0,
    survivability: 1,
    upper_bound: 1,
    solve_ms: number,
  });
});
