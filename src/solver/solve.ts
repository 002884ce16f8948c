import type { Complex } from "../model/complex.ts";
import { checkProblem } from "../radio/check-problem.ts";
import {
  type Helper,
  type Plan,
  type Problem,
  type RisSetting,
  type Solution,
  survivability,
} from "../radio/problem.ts";
import { linkRatesBps } from "../radio/rates.ts";
import { search } from "./search.ts";
import { type Candidate, Workspace } from "./workspace.ts";

export interface SolveOptions {
  /** False drops the reflected path, and the plan's `ris` is null. The default is true. */
  ris?: boolean;
  /** The same problem and seed give the same plan, unless a deadline cuts the search short. The default is 0. */
  seed?: number;
  /** A time budget. When it runs out, the best valid plan so far is returned. */
  deadlineMs?: number;
  /** A plan for a problem much like this one, to improve on in place of a full search. */
  warmStart?: Plan;
}

function settingOf({ elements, states }: Workspace, surface: ArrayLike<number>): RisSetting | null {
  if (elements === 0) return null;
  const values = Array.from({ length: elements }, (_, m) => surface[m] ?? 0);
  if (states) return { states: values };
  return { phasesRad: values.map((angle) => angle - 2 * Math.PI * Math.floor(angle / (2 * Math.PI))) };
}

function planOf(problem: Problem, space: Workspace, { surface, streams }: Candidate): Plan {
  const scale = Math.sqrt(problem.powerW) * (1 - 1e-12);
  const helpers = streams.map(
    ({ link, precoder }): Helper => ({
      cell: space.cells[link]!,
      rateBps: 0,
      precoder: Array.from(
        { length: space.tx },
        (_, t): Complex => [scale * precoder[2 * t]!, scale * precoder[2 * t + 1]!],
      ),
    }),
  );
  return { helpers: helpers.sort((a, b) => a.cell - b.cell), ris: settingOf(space, surface) };
}

/** Chooses helpers, precoders and a pattern to carry as much as possible. Throws `InputError` on a malformed problem. */
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  const { ris = true, deadlineMs } = options;
  const endMs = performance.now() + (deadlineMs ?? Number.POSITIVE_INFINITY);
  checkProblem(problem);
  const space = new Workspace(problem, ris, deadlineMs === undefined ? () => false : () => performance.now() >= endMs);
  const plan = space.boundBps > 0 ? planOf(problem, space, search(space)) : { helpers: [], ris: settingOf(space, []) };
  const carried = linkRatesBps(problem, plan).map((rate, k) =>
    Math.min(rate, problem.spareBps[plan.helpers[k]!.cell]!),
  );
  const helpers = plan.helpers
    .map((helper, k) => ({ ...helper, rateBps: carried[k]! }))
    .filter(({ rateBps }) => rateBps > 1e-6 * Math.max(...carried));
  const resolvableBps = helpers.reduce((sum, { rateBps }) => sum + rateBps, 0);
  return {
    helpers,
    ris: plan.ris,
    resolvableBps,
    survivability: survivability(resolvableBps, problem.demandBps),
    upperBoundBps: space.boundBps,
  };
}
