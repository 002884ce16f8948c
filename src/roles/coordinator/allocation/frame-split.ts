import { type BothWays, bothWays, type Direction } from "../../../model/direction.ts";
import { type LivePlan, sum } from "../../../model/plan.ts";

function usedShares({ slots }: LivePlan, direction: Direction): number[] {
  return slots.filter((slot) => slot.direction === direction && slot.share > 0).map(({ share }) => share);
}

/**
 * Gives cells that hear each other one moment at which the frame turns from up to down, as TDD neighbours must have:
 * a helper that they share could not otherwise receive from one while it sends to another. The cell that wants most time
 * up and the one that wants most time down each get the same share of what they would choose alone.
 */
export function withCommonSplit(
  plans: readonly (LivePlan | undefined)[],
  guardShare: number,
): (LivePlan | undefined)[] {
  const onAir = plans.filter((plan): plan is LivePlan => plan !== undefined && plan.slots.length > 0);
  const upParts = onAir.map((plan) => {
    const { up, down } = bothWays((direction) => sum(usedShares(plan, direction)));
    return up / (up + down || 1);
  });
  if (new Set(upParts).size <= 1) return [...plans];
  const mostUp = Math.max(...upParts);
  const mostDown = 1 - Math.min(...upParts);
  const up = mostUp / (mostUp + mostDown);
  return plans.map((plan) => plan && fittedInto(plan, { up, down: 1 - up }, guardShare));
}

function fittedInto(plan: LivePlan, parts: BothWays, guardShare: number): LivePlan {
  const scales = bothWays((direction) => {
    const shares = usedShares(plan, direction);
    return Math.max(0, parts[direction] - shares.length * guardShare) / (sum(shares) || 1);
  });
  return { ...plan, slots: plan.slots.map((slot) => ({ ...slot, share: slot.share * scales[slot.direction] })) };
}
