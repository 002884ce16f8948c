import { perturb } from "../../radio/channel-model.ts";
import { evaluatePlan } from "../../radio/evaluate-plan.ts";
import { generateProblem, type Scenario } from "../../radio/generate.ts";
import { ALGORITHMS, type AlgorithmName } from "../../solver/paper/solve.ts";
import { Random } from "../../support/random.ts";

/** What one point of a curve is measured on. */
export interface Setup {
  readonly scenario: Scenario;
  readonly ris: boolean;
  /** The relative error of the channels that the solver is given. Zero is perfect CSI. */
  readonly csiError: number;
}

export interface Trial extends Setup {
  readonly algorithm: AlgorithmName;
  readonly seed: number;
}

export interface Outcome {
  readonly resolvableBps: number;
  readonly survivability: number;
}

/** Draws a problem and solves it. The plan is scored on the true channels, never by its own figures. */
export function runTrial({ scenario, ris, csiError, algorithm, seed }: Trial): Outcome {
  const problem = generateProblem(scenario, seed);
  const channels = csiError > 0 ? perturb(problem.channels, csiError, new Random(seed, "csi")) : problem.channels;
  const plan = ALGORITHMS[algorithm]({ ...problem, channels }, { ris });
  const helpers = plan.helpers.map(({ cell, precoder }) => ({ cell, precoder }));
  const { score, violations } = evaluatePlan(problem, { helpers, ris: plan.ris });
  if (!score || violations.length > 0)
    throw new Error(`the plan for seed ${seed} is invalid: ${violations[0]?.message}`);
  return { resolvableBps: score.resolvableBps, survivability: score.survivability };
}
