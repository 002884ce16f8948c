import { LIMITS } from "../../model/limits.ts";
import { checkGuardShare, checkProblem } from "../../radio/check-problem.ts";
import {
  carriedBy,
  demandOf,
  type Plan,
  type Problem,
  type Schedule,
  type ScheduleSolution,
  sparesOf,
} from "../../radio/problem.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { ENOUGH } from "../candidate.ts";
import { emptyPlan } from "../plans.ts";
import { findPlan, type SolveOptions, timer } from "../solve.ts";
import { Workspace } from "../workspace.ts";
import { goalOf, type SlotLimits } from "./goal.ts";
import { scheduleOf, scheduleOfPlan, startOf } from "./schedules.ts";
import { searchCold, searchFromPlan, searchWarm } from "./search.ts";
import { ScheduleWorkspace } from "./workspace.ts";

export interface ScheduleOptions extends Omit<SolveOptions, "warmStart"> {
  /** A schedule for a problem much like this one, which saves most of the search. One that does not fit is ignored. */
  warmStart?: Schedule;
  /** The most slots in each direction. With no down demand, 1 gives the paper's plan. The default is 16. */
  maxSlots?: number;
  /** The share of the frame that each slot costs, when a schedule has more than one. The default is 0. */
  guardShare?: number;
}

function limitsOf({ maxSlots = LIMITS.slots, guardShare = 0 }: ScheduleOptions): SlotLimits {
  if (!(Number.isInteger(maxSlots) && maxSlots >= 1 && maxSlots <= LIMITS.slots)) {
    throw new InputError(`maxSlots is ${maxSlots}. Give a whole number from 1 to ${LIMITS.slots}.`);
  }
  checkGuardShare(guardShare);
  return { maxSlots, guardShare };
}

/** The problem whose links the kernel must hold: those with spare in a direction that has demand, all of one weight. */
function problemToLoad({ weights: _, ...problem }: Problem): Problem {
  if (demandOf(problem, "down") === 0) return problem;
  const downSpareBps = sparesOf(problem, "down");
  return { ...problem, spareBps: problem.spareBps.map((spare, cell) => Math.max(spare, downSpareBps[cell]!)) };
}

/** An earlier schedule as a start for the single plan, if it is one. */
function planIn(schedule: Schedule | undefined): Plan | undefined {
  const [slot, another] = schedule?.slots ?? [];
  return schedule && slot?.direction === "up" && !another ? { helpers: slot.helpers, ris: schedule.ris } : undefined;
}

/** One problem in the kernel, and what is asked of it. */
interface Task {
  readonly problem: Problem;
  readonly work: ScheduleWorkspace;
  readonly seed: number;
}

/** From `earlier` if it fits the problem, and else from cold. */
function search({ problem, work, seed }: Task, earlier: Schedule | undefined, searchFrom = searchWarm): Schedule {
  const { space, goal } = work;
  if (goal.directions.length === 0) return scheduleOfPlan(emptyPlan(space));
  const random = new Random(seed, "schedule");
  const start = earlier && startOf(problem, work, earlier);
  return scheduleOf(problem, space, start ? searchFrom(work, start, random) : searchCold(work, random), goal);
}

function levelOf(problem: Problem, schedule: Schedule): number {
  return carriedBy(problem, schedule).survivability;
}

/** The first, unless the second is better. */
function betterOf(problem: Problem, first: Schedule, second: Schedule): Schedule {
  return levelOf(problem, second) > levelOf(problem, first) ? second : first;
}

/** An earlier schedule of several slots, followed to its peak in this problem. Undefined if there is none that fits. */
function followTurns(task: Task, earlier: Schedule | undefined): Schedule | undefined {
  const { problem, work } = task;
  if (!earlier || earlier.slots.length < 2 || work.goal.maxSlots === 1 || problem.demandBps === 0) return undefined;
  return startOf(problem, work, earlier) && search(task, earlier);
}

/** With no down demand the paper's plan is a schedule too. It is often all that is needed, and else a start. */
function searchUplink(task: Task, warmStart: Schedule | undefined): Schedule {
  const { problem, work, seed } = task;
  const { space, goal } = work;
  const isEnough = (schedule: Schedule): boolean => levelOf(problem, schedule) >= ENOUGH * goal.upperBound;
  const followed = followTurns(task, warmStart);
  if (followed && carriedBy(problem, followed).upBps >= Math.min(space.boundBps, problem.demandBps)) return followed;

  const single = scheduleOfPlan(findPlan(problem, space, { seed, warmStart: planIn(warmStart) }));
  if (followed) return betterOf(problem, single, followed);
  if (goal.maxSlots === 1 || isEnough(single)) return single;
  return betterOf(problem, single, search(task, single, searchFromPlan));
}

/**
 * Chooses slots in both directions, their shares and precoders, and one pattern for them all, for the highest
 * survivability. It stops once the demand is met, and takes no account of `weights`. Throws `InputError` on a malformed
 * problem.
 */
export function solveSchedule(problem: Problem, options: ScheduleOptions = {}): ScheduleSolution {
  const expired = timer(options.deadlineMs);
  const limits = limitsOf(options);
  checkProblem(problem);
  const { ris = true, seed = 0, warmStart } = options;
  const isUplink = demandOf(problem, "down") === 0;
  // Weights steer the plan that `solve` finds, which could by chance carry more than the one found without them.
  const weighted = isUplink && problem.weights && findPlan(problem, new Workspace(problem, ris, expired), { seed });

  const space = new Workspace(problemToLoad(problem), ris, expired);
  const goal = goalOf(problem, space, limits);
  const task = { problem, work: new ScheduleWorkspace(space, goal), seed };
  const found = isUplink ? searchUplink(task, warmStart) : search(task, warmStart);
  const schedule = weighted ? betterOf(problem, found, scheduleOfPlan(weighted)) : found;
  return { ...schedule, ...carriedBy(problem, schedule), upperBound: goal.upperBound };
}
