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
import { type Goal, goalOf, type SlotLimits } from "./goal.ts";
import { scheduleOf, scheduleOfPlan, startOf } from "./schedules.ts";
import { searchCold, searchWarm } from "./search.ts";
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

function search(problem: Problem, space: Workspace, goal: Goal, { seed = 0, warmStart }: ScheduleOptions): Schedule {
  if (goal.directions.length === 0) return scheduleOfPlan(emptyPlan(space));
  const work = new ScheduleWorkspace(space, goal);
  const random = new Random(seed, "schedule");
  const start = warmStart && startOf(problem, work, warmStart);
  return scheduleOf(problem, space, start ? searchWarm(work, start, random) : searchCold(work, random), goal);
}

/** With no down demand the paper's plan is a schedule too, and often all that is needed. */
function searchUplink(problem: Problem, space: Workspace, goal: Goal, options: ScheduleOptions): Schedule {
  const levelOf = (schedule: Schedule): number => carriedBy(problem, schedule).survivability;
  const single = scheduleOfPlan(findPlan(problem, space, { seed: options.seed, warmStart: planIn(options.warmStart) }));
  if (goal.maxSlots === 1 || levelOf(single) >= ENOUGH * goal.upperBound || space.expired()) return single;
  const shared = search(problem, space, goal, options);
  return levelOf(shared) > levelOf(single) ? shared : single;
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
  const space = new Workspace(problemToLoad(problem), options.ris ?? true, expired);
  const goal = goalOf(problem, space, limits);
  const schedule = (demandOf(problem, "down") > 0 ? search : searchUplink)(problem, space, goal, options);
  return { ...schedule, ...carriedBy(problem, schedule), upperBound: goal.upperBound };
}
