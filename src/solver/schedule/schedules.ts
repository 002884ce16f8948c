// Between the search's candidates and the caller's schedules.

import { DIRECTIONS, type Direction } from "../../model/direction.ts";
import { LIMITS } from "../../model/limits.ts";
import { pairUp } from "../../model/plan.ts";
import {
  demandOf,
  type Plan,
  type Problem,
  type Schedule,
  type Slot,
  sparesOf,
  withinSpares,
} from "../../radio/problem.ts";
import { slotRatesBps } from "../../radio/rates.ts";
import { NEGLIGIBLE_SHARE, POWER_SHARE, settingOf, surfaceOf } from "../plans.ts";
import type { Workspace } from "../workspace.ts";
import type { CandidateSlot, ScheduleCandidate, SlotStream } from "./candidate.ts";
import type { SlotLimits } from "./goal.ts";
import { bestShares } from "./shares.ts";
import type { ScheduleWorkspace } from "./workspace.ts";

/** The paper's plan is a schedule of one up slot. */
export function scheduleOfPlan({ helpers, ris }: Plan): Schedule {
  return { slots: helpers.length > 0 ? [{ direction: "up", share: 1, helpers }] : [], ris };
}

/** The power that counts against the budget: all the streams' in an up slot, and the strongest helper's in a down slot. */
function budgetedPower(direction: Direction, streams: readonly SlotStream[]): number {
  const powers = streams.map(({ precoder }) => precoder.reduce((sum, part) => sum + part * part, 0));
  return direction === "up" ? powers.reduce((sum, power) => sum + power, 0) : Math.max(0, ...powers);
}

/** The slot on full power, in the order of its cells. Its rates are still to be found. */
function slotOf(problem: Problem, { links }: Workspace, { direction, share, streams }: CandidateSlot): Slot {
  const totalRate = streams.reduce((sum, { rate }) => sum + rate, 0);
  const kept = streams.filter(({ rate }) => rate >= NEGLIGIBLE_SHARE * totalRate);
  const scale = Math.sqrt((POWER_SHARE * problem.powerW) / (budgetedPower(direction, kept) || 1));
  const helpers = kept.map(({ link, precoder }) => ({
    cell: links[link]!.cell,
    rateBps: 0,
    precoder: pairUp(precoder.map((part) => scale * part)),
  }));
  return { direction, share, helpers: helpers.sort((a, b) => a.cell - b.cell) };
}

/** The candidate with the rates that the float64 check finds, and the best shares for those. Up slots come first. */
export function scheduleOf(
  problem: Problem,
  space: Workspace,
  candidate: ScheduleCandidate,
  limits: SlotLimits,
): Schedule {
  const ris = settingOf(space, candidate.surface);
  const unrated = DIRECTIONS.flatMap((direction) => candidate.slots.filter((slot) => slot.direction === direction)).map(
    (slot) => slotOf(problem, space, slot),
  );
  const ratesBps = slotRatesBps(problem, { slots: unrated, ris });
  const { shares } = bestShares({
    ...limits,
    slots: unrated.map(({ direction, helpers }, index) => ({
      direction,
      streams: helpers.map(({ cell }, stream) => ({ helper: cell, rateBps: ratesBps[index]![stream]! })),
    })),
    demandBps: { up: demandOf(problem, "up"), down: demandOf(problem, "down") },
    spareBps: { up: sparesOf(problem, "up"), down: sparesOf(problem, "down") },
  });
  const rated = unrated.map(({ direction, helpers }, index) => ({
    direction,
    share: shares[index]!,
    helpers: helpers
      .map((helper, stream) => ({ ...helper, rateBps: ratesBps[index]![stream]! }))
      .filter(({ rateBps }) => rateBps > 0),
  }));
  return {
    slots: withinSpares(
      problem,
      rated.filter(({ share }) => share > 0),
    ),
    ris,
  };
}

/** An earlier slot, less the helpers that now have no spare. Undefined if nothing of it fits the problem. */
function startOfSlot(
  problem: Problem,
  { space, goal }: ScheduleWorkspace,
  { direction, share, helpers }: Slot,
): CandidateSlot | undefined {
  if (!goal.directions.includes(direction)) return undefined;
  const streams = space.links.flatMap(({ cell }, link): SlotStream[] => {
    const helper = helpers.find((other) => other.cell === cell);
    if (!helper || goal.spares[direction][link] === 0) return [];
    const rate = (helper.rateBps * Math.LN2) / problem.bandwidthHz;
    return [{ link, precoder: helper.precoder.flat(), rate: Number.isFinite(rate) ? Math.max(0, rate) : 0 }];
  });
  const antennas = direction === "up" ? problem.channels.txAntennas : problem.channels.rxAntennas;
  const shaped =
    streams.length <= space.maxStreams && streams.every(({ precoder }) => precoder.length === 2 * antennas);
  const length = Math.sqrt(budgetedPower(direction, streams));
  if (!(shaped && length > 0 && Number.isFinite(length))) return undefined;
  const scaled = streams.map((stream) => ({ ...stream, precoder: stream.precoder.map((part) => part / length) }));
  return { direction, share: share > 0 ? Math.min(1, share) : 0.01, streams: scaled };
}

/**
 * An earlier schedule as a start, with the value that the rates it states would have now. Undefined if its pattern does
 * not fit, or it has no slot for a direction with demand.
 */
export function startOf(problem: Problem, work: ScheduleWorkspace, earlier: Schedule): ScheduleCandidate | undefined {
  const surface = surfaceOf(work.space, earlier.ris);
  const slots = earlier.slots.slice(0, LIMITS.slots).flatMap((slot) => startOfSlot(problem, work, slot) ?? []);
  const whole = work.goal.directions.every((direction) => slots.some((slot) => slot.direction === direction));
  if (!(surface && whole)) return undefined;
  const start = work.candidateOf(surface, slots);
  return { ...start, value: work.withBestShares(start).value };
}
