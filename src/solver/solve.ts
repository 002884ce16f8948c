import { checkProblem } from "../radio/check-problem.ts";
import { type Plan, type Problem, type Solution, survivability } from "../radio/problem.ts";
import { InputError } from "../support/errors.ts";
import { Random } from "../support/random.ts";
import { candidateOf, emptyPlan, planOf } from "./plans.ts";
import { searchCold, searchWarm } from "./search.ts";
import { Workspace } from "./workspace.ts";

export interface SolveOptions {
  /** False drops the reflected path, and the plan's `ris` is null. The default is true. */
  ris?: boolean;
  /** The same problem and options give the same plan, unless a deadline cuts the search short. The default is 0. */
  seed?: number;
  /** A time budget. When it runs out, the best valid plan so far is checked and returned. */
  deadlineMs?: number;
  /** A plan for a problem much like this one, which saves most of the search. One that does not fit is ignored. */
  warmStart?: Plan;
}

export function timer(budgetMs: number | undefined): () => boolean {
  if (budgetMs === undefined) return () => false;
  if (typeof budgetMs !== "number" || Number.isNaN(budgetMs)) {
    throw new InputError(`deadlineMs is ${budgetMs}. Give a number of milliseconds, or leave it out.`);
  }
  const endMs = performance.now() + budgetMs;
  return () => performance.now() >= endMs;
}

export function findPlan(problem: Problem, space: Workspace, { seed = 0, warmStart }: SolveOptions): Plan {
  if (space.links.length === 0) return emptyPlan(space);
  const random = new Random(seed, "solver");
  const start = warmStart && candidateOf(problem, space, warmStart);
  return planOf(problem, space, start ? searchWarm(space, start, random) : searchCold(space, random));
}

/** Chooses helpers, precoders and a pattern to carry as much as possible. Throws `InputError` on a malformed problem. */
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  const expired = timer(options.deadlineMs);
  checkProblem(problem);
  const space = new Workspace(problem, options.ris ?? true, expired);
  const plan = findPlan(problem, space, options);
  const resolvableBps = plan.helpers.reduce((sum, { rateBps }) => sum + rateBps, 0);
  return {
    ...plan,
    resolvableBps,
    survivability: survivability(resolvableBps, problem.demandBps),
    upperBoundBps: space.boundBps,
  };
}
