import { type Problem, type Solution, survivability } from "../../radio/problem.ts";
import { solve } from "../solve.ts";
import { algorithm1, type PaperOptions } from "./algorithm.ts";

/** Solves with the paper's Algorithm 1, for comparison with `solve`. Throws `InputError` on a malformed problem. */
export function solveByPaper(problem: Problem, options: PaperOptions = {}): Solution {
  // The paper proves no bound. Given no time to search, the fast solver checks the problem and gives its own.
  const { upperBoundBps } = solve(problem, { ris: options.ris, deadlineMs: 0 });
  const plan = algorithm1(problem, options);
  const resolvableBps = plan.helpers.reduce((sum, { rateBps }) => sum + rateBps, 0);
  return { ...plan, resolvableBps, survivability: survivability(resolvableBps, problem.demandBps), upperBoundBps };
}

export const ALGORITHMS = { fast: solve, paper: solveByPaper } as const;

export type AlgorithmName = keyof typeof ALGORITHMS;
