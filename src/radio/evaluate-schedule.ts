// Scores a schedule from any source, and holds each slot to a plan's constraints and all of them to one frame.
import { DIRECTIONS, type Direction } from "../model/direction.ts";
import { LIMITS } from "../model/limits.ts";
import { sum } from "../model/plan.ts";
import { checkGuardShare, checkProblem } from "./check-problem.ts";
import { energy, fromPairs } from "./complex-array.ts";
import {
  BUDGET_TOLERANCE,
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
import {
  type Carried,
  carriedBy,
  frameShare,
  type Problem,
  type Slot,
  sentByCell,
  sparesOf,
  withinSpares,
} from "./problem.ts";
import { slotRatesBps } from "./rates.ts";

interface ClaimedSlot {
  readonly direction: Direction;
  readonly share: number;
  readonly helpers: readonly ClaimedHelper[];
}

/** A schedule with what its author says of it. Any `ScheduleSolution` is one. */
export interface ClaimedSchedule extends ClaimedPattern, Partial<Carried> {
  readonly slots: readonly ClaimedSlot[];
}

interface ScoredSlot extends Omit<Slot, "helpers"> {
  /** While the slot is on the air: `linkBps` is what the radio supports, and `rateBps` is that, slowed to fit the spare. */
  readonly helpers: readonly { readonly cell: number; readonly linkBps: number; readonly rateBps: number }[];
}

interface ScheduleScore extends Carried {
  readonly slots: readonly ScoredSlot[];
}

export interface ScheduleEvaluation {
  readonly violations: readonly Violation[];
  /** Null where the schedule does not fit the problem or the frame well enough to have rates. */
  readonly score: ScheduleScore | null;
}

function powerOf(helpers: readonly ClaimedHelper[]): number {
  return energy(fromPairs(helpers.flatMap(({ precoder }) => precoder)));
}

/** The slots with the rates that they claim, and zero where they claim none. */
function asClaimed(slots: readonly ClaimedSlot[]): Slot[] {
  return slots.map((slot) => ({
    ...slot,
    helpers: slot.helpers.map((helper) => ({ ...helper, rateBps: helper.rateBps ?? 0 })),
  }));
}

/** What `check` finds in each slot, with the slot's place at the start of each message. */
function inEachSlot(
  slots: readonly ClaimedSlot[],
  check: (slot: ClaimedSlot, index: number) => Iterable<Violation>,
): Violation[] {
  return slots.flatMap((slot, index) =>
    Array.from(check(slot, index), ({ constraint, message }) => ({ constraint, message: `slot ${index}: ${message}` })),
  );
}

/** Faults that leave no rates to compute. */
function* slotMisfits(problem: Problem, { direction, share, helpers }: ClaimedSlot): Generator<Violation> {
  if (!(share >= 0 && share <= 1 + BUDGET_TOLERANCE))
    yield { constraint: "frame", message: `its share is ${share}, and must be from 0 to 1` };
  if (!DIRECTIONS.includes(direction)) {
    yield { constraint: "frame", message: `its direction is ${direction}, and must be up or down` };
    return;
  }
  yield* streamMisfits(
    problem,
    helpers,
    direction === "up" ? problem.channels.txAntennas : problem.channels.rxAntennas,
  );
}

/** The cut cell has one power budget for an up slot, and in a down slot each helper has its own. */
function* overBudget(problem: Problem, { direction, helpers }: ClaimedSlot): Generator<Violation> {
  yield* tooManyStreams(problem, helpers.length);
  if (direction === "up") yield* overPower(problem, "the precoders take", powerOf(helpers));
  else
    for (const helper of helpers) yield* overPower(problem, `cell ${helper.cell}'s precoder takes`, powerOf([helper]));
}

function* overFrame(slots: readonly ClaimedSlot[], guardShare: number): Generator<Violation> {
  if (slots.length > LIMITS.slots) {
    yield {
      constraint: "frame",
      message: `${slots.length} slots are more than the ${LIMITS.slots} that a frame may have`,
    };
  }
  const shares = slots.map(({ share }) => share).filter((share) => share > 0);
  const room = frameShare(shares.length, guardShare);
  if (sum(shares) > room + BUDGET_TOLERANCE) {
    const limit = room < 1 ? `the guards leave ${Number(room.toPrecision(8))} of the frame` : "the frame is 1";
    yield { constraint: "frame", message: `the shares add up to ${Number(sum(shares).toPrecision(8))}, and ${limit}` };
  }
}

function* overstated(problem: Problem, schedule: ClaimedSchedule, score: ScheduleScore | null): Generator<Violation> {
  for (const direction of DIRECTIONS) {
    for (const [cell, sentBps] of sentByCell(asClaimed(schedule.slots), direction)) {
      yield* overSpare(`cell ${cell}'s mean rate ${direction}`, sentBps, sparesOf(problem, direction)[cell]);
    }
  }
  if (!score) return;
  yield* inEachSlot(schedule.slots, ({ helpers }, index) =>
    helpers.flatMap((helper, stream) => [...overLink(helper, score.slots[index]!.helpers[stream]!.linkBps)]),
  );
  yield* overTotal("up, the schedule", schedule.upBps, score.upBps);
  yield* overTotal("down, the schedule", schedule.downBps, score.downBps);
  yield* overSurvivability("the schedule", schedule.survivability, score.survivability);
}

function scoreOf(problem: Problem, schedule: ClaimedSchedule): ScheduleScore {
  const claimed = asClaimed(schedule.slots);
  const linksBps = slotRatesBps(withClaimedStates(problem, schedule), { slots: claimed, ris: schedule.ris });
  const atLinkRates = claimed.map((slot, index) => ({
    ...slot,
    helpers: slot.helpers.map((helper, stream) => ({ ...helper, rateBps: linksBps[index]![stream]! })),
  }));
  const carrying = withinSpares(problem, atLinkRates);
  const slots = carrying.map((slot, index) => ({
    ...slot,
    helpers: slot.helpers.map(({ cell, rateBps }, stream) => ({ cell, linkBps: linksBps[index]![stream]!, rateBps })),
  }));
  return { slots, ...carriedBy(problem, { slots: carrying }) };
}

/**
 * The score comes from the shares, the precoders and the pattern alone. The schedule's own figures are only checked
 * against it. `guardShare` is the share of the frame that each slot costs, when more than one is used.
 */
export function evaluateSchedule(
  problem: Problem,
  schedule: ClaimedSchedule,
  { guardShare = 0 }: { guardShare?: number } = {},
): ScheduleEvaluation {
  checkProblem(problem);
  checkGuardShare(guardShare);
  const { slots } = schedule;
  const unfit = [...inEachSlot(slots, (slot) => slotMisfits(problem, slot)), ...patternMisfits(problem, schedule)];
  const scorable =
    unfit.length === 0 && slots.every(({ helpers }) => powerOf(helpers) <= MAX_SCORED_OVERDRIVE * problem.powerW);
  const score = scorable ? scoreOf(problem, schedule) : null;
  const broken = [
    ...unreachableStates(problem, schedule),
    ...inEachSlot(slots, (slot) => overBudget(problem, slot)),
    ...overFrame(slots, guardShare),
  ];
  return { violations: [...unfit, ...broken, ...overstated(problem, schedule, score)], score };
}
