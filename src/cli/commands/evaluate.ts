import { Command } from "commander";
import { readPlan } from "../../files/plan-file.ts";
import { readProblem } from "../../files/problem-file.ts";
import type { Violation } from "../../radio/constraints.ts";
import { type ClaimedPlan, type Evaluation, evaluatePlan, type Score } from "../../radio/evaluate-plan.ts";
import { type ClaimedSchedule, evaluateSchedule, type ScheduleEvaluation } from "../../radio/evaluate-schedule.ts";
import type { Problem } from "../../radio/problem.ts";
import { counted, percent } from "../../support/text.ts";
import { examples } from "../options.ts";
import { bitsOption, withBits } from "../radio-options.ts";
import { labelled, mbps, neighbourText, table } from "../radio-text.ts";
import { guardShareOption, scheduleTotals, slotTable, uncarriedDown } from "../schedule-text.ts";

interface Flags {
  json?: true;
  bits?: number;
  guardShare?: number;
}

function weightedBps({ weights }: Problem, score: Score | null): number | undefined {
  return weights && score?.helpers.reduce((sum, { cell, rateBps }) => sum + weights[cell]! * rateBps, 0);
}

function planJson(problem: Problem, { violations, score }: Evaluation): object {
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
    neighbourText(problem, cell),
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
      ...uncarriedDown(problem),
      ["Power", `${Number(score.powerW.toPrecision(4))} W of ${problem.powerW} W`],
    ]),
  ];
}

function planText(problem: Problem, { violations, score }: Evaluation): string {
  return [...(score ? scoreText(problem, score) : []), verdict("plan", violations)].join("\n\n");
}

function verdict(subject: string, violations: readonly Violation[]): string {
  const faults = violations.map(({ constraint, message }) => `\n  ${constraint}: ${message}`).join("");
  return `The ${subject} ${faults ? `has ${counted(violations.length, "violation")}:${faults}` : "is valid."}`;
}

function scheduleJson({ violations, score }: ScheduleEvaluation): object {
  const slots = score?.slots.map(({ direction, share, helpers }) => ({
    direction,
    share,
    helpers: helpers.map(({ cell, linkBps, rateBps }) => ({ cell, link_bps: linkBps, rate_bps: rateBps })),
  }));
  return {
    valid: violations.length === 0,
    violations,
    slots: slots ?? [],
    up_bps: score?.upBps ?? null,
    down_bps: score?.downBps ?? null,
    survivability: score?.survivability ?? null,
  };
}

function scheduleText(problem: Problem, { violations, score }: ScheduleEvaluation): string {
  const scored = score ? [slotTable(problem, score.slots), labelled(scheduleTotals(problem, score))] : [];
  return [...scored, verdict("schedule", violations)].join("\n\n");
}

/** Prints the evaluation, and returns the violations. */
function report(
  problem: Problem,
  claimed: ClaimedPlan | ClaimedSchedule,
  { json, guardShare }: Flags,
): readonly Violation[] {
  if ("slots" in claimed) {
    const evaluation = evaluateSchedule(problem, claimed, { guardShare });
    console.log(json ? JSON.stringify(scheduleJson(evaluation)) : scheduleText(problem, evaluation));
    return evaluation.violations;
  }
  const evaluation = evaluatePlan(problem, claimed);
  console.log(json ? JSON.stringify(planJson(problem, evaluation)) : planText(problem, evaluation));
  return evaluation.violations;
}

export const command: Command = new Command("evaluate")
  .description("score anyone's plan or schedule, and name each constraint that it breaks (exit 1 if there is one)")
  .argument("<problem>", "a NumPy .npz or MATLAB .mat file")
  .argument("<plan>", "a plan or a schedule as JSON, in the form that `solve --out` saves")
  .option("--json", "print one JSON object")
  .addOption(bitsOption())
  .addOption(guardShareOption())
  .addHelpText("after", examples("evaluate problem.npz plan.json"))
  .action(async (problemPath: string, planPath: string, flags: Flags) => {
    const problem = withBits(await readProblem(problemPath), flags.bits);
    if (report(problem, await readPlan(planPath), flags).length > 0) process.exitCode = 1;
  });
