import { type BothWays, bothWays, type Direction } from "../../../model/direction.ts";
import { type LivePlan, planBpsWithin, sum } from "../../../model/plan.ts";

/** A plan, and the traffic that it is to carry. */
export interface Sharer {
  readonly plan: LivePlan | undefined;
  readonly demandBps: BothWays;
}

export interface Frame {
  readonly spareOf: (helper: string) => BothWays;
  readonly guardShare: number;
}

/** An idle cell still needs this share of its air time, for its links to be measured and its users to start. */
const LEAST_NEED = 0.05;

function usedShares({ slots }: LivePlan, direction: Direction): number[] {
  return slots.filter((slot) => slot.direction === direction && slot.share > 0).map(({ share }) => share);
}

function upPartOf(plan: LivePlan): number {
  const { up, down } = bothWays((direction) => sum(usedShares(plan, direction)));
  return up / (up + down || 1);
}

/** The share of the frame that would carry the demand in one direction, up to what the plan takes alone. */
function neededShare({ plan, demandBps }: Sharer, direction: Direction, { spareOf, guardShare }: Frame): number {
  if (plan === undefined) return 0;
  const shares = usedShares(plan, direction);
  const carriedBps = planBpsWithin(plan, spareOf)[direction];
  const inUse = carriedBps > 0 ? Math.min(1, demandBps[direction] / carriedBps) : 0;
  return Math.max(LEAST_NEED, inUse) * sum(shares) + shares.length * guardShare;
}

/**
 * Gives cells that hear each other one moment at which the frame turns from up to down, as TDD neighbours must have:
 * a helper that they share could not otherwise receive from one while it sends to another. The cell that needs most time
 * up and the one that needs most time down each get the same multiple of their need.
 */
export function withCommonSplit(sharers: readonly Sharer[], frame: Frame): (LivePlan | undefined)[] {
  const plans = sharers.map(({ plan }) => plan);
  const onAir = plans.filter((plan): plan is LivePlan => plan !== undefined && plan.slots.length > 0);
  if (new Set(onAir.map(upPartOf)).size <= 1) return plans;
  const most = bothWays((direction) => Math.max(...sharers.map((sharer) => neededShare(sharer, direction, frame))));
  const up = most.up / (most.up + most.down);
  return plans.map((plan) => plan && fittedInto(plan, { up, down: 1 - up }, frame.guardShare));
}

function fittedInto(plan: LivePlan, parts: BothWays, guardShare: number): LivePlan {
  const scales = bothWays((direction) => {
    const shares = usedShares(plan, direction);
    return Math.max(0, parts[direction] - shares.length * guardShare) / (sum(shares) || 1);
  });
  return { ...plan, slots: plan.slots.map((slot) => ({ ...slot, share: slot.share * scales[slot.direction] })) };
}
