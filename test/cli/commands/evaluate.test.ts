import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { writeProblem } from "../../../src/files/problem-file.ts";
import { cli, scratchFile, scratchFolder } from "../../support/cli.ts";
import { drawn } from "../../support/drawn.ts";
import { savedPath } from "../../support/small-problem.ts";

it("agrees with a plan that `solve --bits --out` saved", async () => {
  const [problem, plan] = ["p.mat", "plan.json"].map((name) => join(scratchFolder(), name));
  await writeProblem(problem, drawn(1, { elements: 32, risDistanceM: 2 }));
  await cli(["solve", problem, "--bits", "2", "--out", plan]);
  const { code, stdout } = await cli(["evaluate", problem, plan, "--json"]);
  const { resolvable_bps, ris } = JSON.parse(readFileSync(plan, "utf8"));
  expect(new Set(ris.states)).toEqual(new Set([0, 1, 2, 3]));
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    valid: true,
    violations: [],
    resolvable_bps: expect.closeTo(resolvable_bps, -4),
  });
});

it("names each broken constraint, and exits 1", async () => {
  const helpers = [{ cell: 0, rate_bps: 3e8, precoder: Array(4).fill([1, 1]) }];
  const { code, stdout } = await cli([
    "evaluate",
    savedPath("plain.npz"),
    scratchFile("plan.json", JSON.stringify({ helpers, ris: null })),
  ]);
  expect(code).toBe(1);
  expect(stdout).toContain(`The plan has 2 violations:
  power: the precoders take 8 W of a budget of 5 W (5e)
  spare: cell 0's rate of 300000000 bit/s is above its spare of 200000000 bit/s (5b)`);
});

it("agrees with a schedule for a generated problem that goes both ways", async () => {
  const [problem, saved] = ["p.npz", "schedule.json"].map((name) => join(scratchFolder(), name));
  await cli(["generate", "--out", problem, "--elements", "32", "--eta", "0.2", "--down-eta", "0.8"]);
  expect((await cli(["solve", problem])).stdout).toContain("Not counted    800.0 Mbit/s down");
  const solved = await cli(["solve", problem, "--schedule", "--max-slots", "1", "--bits", "1", "--out", saved]);
  expect(solved.stdout).toMatch(/0 +up +[\d.]+%[\s\S]+1 +down +[\d.]+%[\s\S]+for a demand of 800.0 Mbit/);

  const { up_bps, down_bps } = JSON.parse(readFileSync(saved, "utf8"));
  expect(down_bps / up_bps).toBeCloseTo(4, 4);
  expect(JSON.parse((await cli(["evaluate", problem, saved, "--json"])).stdout)).toMatchObject({
    valid: true,
    up_bps: expect.closeTo(up_bps, -2),
    down_bps: expect.closeTo(down_bps, -2),
  });
  expect(await cli(["evaluate", problem, saved, "--guard-share", "0.1"])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("frame: the shares add up to 1, and the guards leave 0.8 of the frame"),
  });
});
