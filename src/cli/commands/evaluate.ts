import { Command } from "commander";
import { readPlan } from "../../files/plan-file.ts";
import { readProblem } from "../../files/problem-file.ts";
import { type Evaluation, evaluatePlan, type Score } from "../../radio/evaluate-plan.ts";
import type { Problem } from "../../radio/problem.ts";
import { counted, percent } from "../../support/text.ts";
import { examples } from "../options.ts";
import { bitsOption, withBits } from "../radio-options.ts";
import { labelled, mbps, table } from "../radio-text.ts";

function weightedBps({ weights }: Problem, score: Score | null): number | undefined {
  return weights && score?.helpers.reduce((sum, { cell, rateBps }) => sum + weights[cell]! * rateBps, 0);
}

function toJson(problem: Problem, { violations, score }: Evaluation): object {
  return {
    valid: violations.length === 0,
    violations,
    helpers: score?.helpers.map(({ cell, linkBps, rateBps }) => ({ cell, link_bps: linkBps, rate_bps: rateBps })) ?? [],
    resolvable_bps: score?.resolvableBps ?? null,
    weighted_bps: weightedBps(problem, score),
    survivability: score?.survivability ?? null,
    power_w: score?.powerW ?? null,
  };
}

function scoreText(problem: Problem, score: Score): string[] {
  const rows = score.helpers.map(({ cell, linkBps, rateBps }) => [
    `${cell}`,
    mbps(linkBps),
    mbps(problem.spareBps[cell]!),
    mbps(rateBps),
  ]);
  const weighted = weightedBps(problem, score);
  return [
    rows.length > 0 ? table(["helper", "link", "spare", "carries"], rows) : "The plan has no helpers.",
    labelled([
      ["Resolvable", mbps(score.resolvableBps) + (weighted === undefined ? "" : ` (weighted: ${mbps(weighted)})`)],
      ["Survivability", `${percent(score.survivability)} of a demand of ${mbps(problem.demandBps)}`],
      ["Power", `${Number(score.powerW.toPrecision(4))} W of ${problem.powerW} W`],
    ]),
  ];
}

function toText(problem: Problem, { violations, score }: Evaluation): string {
  const faults = violations.map(({ constraint, message }) => `\n  ${constraint}: ${message}`).join("");
  const verdict = faults ? `The plan has ${counted(violations.length, "violation")}:${faults}` : "The plan is valid.";
  return [...(score ? scoreText(problem, score) : []), verdict].join("\n\n");
}

export const command: Command = new Command("evaluate")
  .description("score anyone's plan, and name each constraint that it breaks (exit 1 if there is one)")
  .argument("<problem>", "a NumPy .npz or MATLAB .mat file")
  .argument("<plan>", "a JSON file, in the form that `solve --out` saves")
  .option("--json", "print one JSON object")
  .addOption(bitsOption())
  .addHelpText("after", examples("evaluate problem.npz plan.json"))
  .action(async (problemPath: string, planPath: string, flags: { json?: true; bits?: number }) => {
    const problem = withBits(await readProblem(problemPath), flags.bits);
    const evaluation = evaluatePlan(problem, await readPlan(planPath));
    console.log(flags.json ? JSON.stringify(toJson(problem, evaluation)) : toText(problem, evaluation));
    if (evaluation.violations.length > 0) process.exitCode = 1;
  });
