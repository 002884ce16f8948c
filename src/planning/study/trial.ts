import { perturb } from "../../radio/channel-model.ts";
import type { Violation } from "../../radio/constraints.ts";
import { evaluatePlan } from "../../radio/evaluate-plan.ts";
import { evaluateSchedule } from "../../radio/evaluate-schedule.ts";
import { generateProblem, type Scenario } from "../../radio/generate.ts";
import type { Problem } from "../../radio/problem.ts";
import { ALGORITHMS, type AlgorithmName } from "../../solver/paper/solve.ts";
import { solveSchedule } from "../../solver/schedule/solve.ts";
import { Random } from "../../support/random.ts";

/** What one point of a curve is measured on. */
export interface Setup {
  readonly scenario: Scenario;
  readonly ris: boolean;
  /** The relative error of the channels that the solver is given. Zero is perfect CSI. */
  readonly csiError: number;
  /** Solves for a schedule, whatever the algorithm. That stops at the demand, so only its survivability can be compared. */
  readonly schedule?: boolean;
}

export interface Trial extends Setup {
  readonly algorithm: AlgorithmName;
  readonly seed: number;
}

export interface Outcome {
  readonly resolvableBps: number;
  readonly survivability: number;
}

function invalid(seed: number, violations: readonly Violation[]): Error {
  return new Error(`the result for seed ${seed} is invalid: ${violations[0]?.message}`);
}

function planOutcome(problem: Problem, { ris, csiError, algorithm, seed }: Trial): Outcome {
  const channels = csiError > 0 ? perturb(problem.channels, csiError, new Random(seed, "csi")) : problem.channels;
  const plan = ALGORITHMS[algorithm]({ ...problem, channels }, { ris });
  const helpers = plan.helpers.map(({ cell, precoder }) => ({ cell, precoder }));
  const { score, violations } = evaluatePlan(problem, { helpers, ris: plan.ris });
  if (!score || violations.length > 0) throw invalid(seed, violations);
  return { resolvableBps: score.resolvableBps, survivability: score.survivability };
}

function scheduleOutcome(problem: Problem, { ris, seed }: Trial): Outcome {
  const { score, violations } = evaluateSchedule(problem, solveSchedule(problem, { ris }));
  if (!score || violations.length > 0) throw invalid(seed, violations);
  return { resolvableBps: score.upBps, survivability: score.survivability };
}

/** Draws a problem and solves it. The result is scored on the true channels, never by its own figures. */
export function runTrial(trial: Trial): Outcome {
  return (trial.schedule ? scheduleOutcome : planOutcome)(generateProblem(trial.scenario, trial.seed), trial);
}
