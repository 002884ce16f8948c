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
