// Scores a plan from any source by equations 1–4, and holds it to the constraints of problem P0 (5b–5g).
import { checkProblem } from "./check-problem.ts";
import { energy, fromPairs } from "./complex-array.ts";
import {
  type ClaimedHelper,
  type ClaimedPattern,
  MAX_SCORED_OVERDRIVE,
  overLink,
  overPower,
  overSpare,
  overSurvivability,
  overTotal,
  patternMisfits,
  streamMisfits,
  tooManyStreams,
  unreachableStates,
  type Violation,
  withClaimedStates,
} from "./constraints.ts";
import { type Problem, survivability } from "./problem.ts";
import { linkRatesBps } from "./rates.ts";

/** A plan with what its author says of it. Any `Solution` is one. */
export interface ClaimedPlan extends ClaimedPattern {
  readonly helpers: readonly ClaimedHelper[];
  readonly resolvableBps?: number;
  readonly survivability?: number;
}

export interface Score {
  /** `linkBps` is equation 3, and `rateBps` is that, capped at the spare. */
  readonly helpers: readonly { readonly cell: number; readonly linkBps: number; readonly rateBps: number }[];
  readonly resolvableBps: number;
  readonly survivability: number;
  readonly powerW: number;
}

export interface Evaluation {
  readonly violations: readonly Violation[];
  /** Null where the plan does not fit the problem well enough to have rates. */
  readonly score: Score | null;
}

function* overstated({ spareBps }: Problem, plan: ClaimedPlan, score: Score | null): Generator<Violation> {
  for (const [stream, helper] of plan.helpers.entries()) {
    yield* overSpare(`cell ${helper.cell}'s rate`, helper.rateBps ?? 0, spareBps[helper.cell]);
    yield* overLink(helper, score?.helpers[stream]?.linkBps);
  }
  if (!score) return;
  yield* overTotal("the plan", plan.resolvableBps, score.resolvableBps);
  yield* overSurvivability("the plan", plan.survivability, score.survivability);
}

function scoreOf(problem: Problem, plan: ClaimedPlan, powerW: number): Score {
  const streams = plan.helpers.map((helper) => ({ ...helper, rateBps: 0 }));
  const helpers = linkRatesBps(withClaimedStates(problem, plan), { helpers: streams, ris: plan.ris }).map(
    (linkBps, stream) => {
      const { cell } = streams[stream]!;
      return { cell, linkBps, rateBps: Math.min(linkBps, problem.spareBps[cell]!) };
    },
  );
  const resolvableBps = helpers.reduce((sum, { rateBps }) => sum + rateBps, 0);
  return { helpers, resolvableBps, survivability: survivability(resolvableBps, problem.demandBps), powerW };
}

/** The score comes from the precoders and the pattern alone. The plan's own figures are only checked against it. */
export function evaluatePlan(problem: Problem, plan: ClaimedPlan): Evaluation {
  checkProblem(problem);
  const powerW = energy(fromPairs(plan.helpers.flatMap(({ precoder }) => precoder)));
  const unfit = [
    ...streamMisfits(problem, plan.helpers, problem.channels.txAntennas),
    ...patternMisfits(problem, plan),
  ];
  const scorable = unfit.length === 0 && powerW <= MAX_SCORED_OVERDRIVE * problem.powerW;
  const score = scorable ? scoreOf(problem, plan, powerW) : null;
  const broken = [
    ...unreachableStates(problem, plan),
    ...tooManyStreams(problem, plan.helpers.length),
    ...overPower(problem, "the precoders take", powerW),
  ];
  return { violations: [...unfit, ...broken, ...overstated(problem, plan, score)], score };
}
