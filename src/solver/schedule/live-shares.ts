import { type BothWays, bothWays } from "../../model/direction.ts";
import { type LivePlan, streamsOf, sum } from "../../model/plan.ts";
import { bestShares } from "./shares.ts";

/** The plan with the shares that carry the most of this demand, where each helper can be expected to lend this much. */
export function withBestShares(
  plan: LivePlan,
  demandBps: BothWays,
  spareOf: (helper: string) => BothWays,
  guardShare: number,
): LivePlan {
  if (plan.slots.length <= 1) return plan;
  const helpers = [...new Set(streamsOf(plan).map(({ cell }) => cell))];
  const spares = helpers.map(spareOf);
  const { shares } = bestShares({
    slots: plan.slots.map(({ direction, streams }) => ({
      direction,
      streams: streams.map(({ cell, radioBps }) => ({ helper: helpers.indexOf(cell), rateBps: radioBps })),
    })),
    demandBps,
    spareBps: bothWays((direction) => spares.map((spare) => spare[direction])),
    guardShare,
  });
  // Where nothing can be carried just now, the optimizer's shares are as good as any, and keep the links measured.
  if (sum(shares) === 0) return plan;
  return { ...plan, slots: plan.slots.map((slot, index) => ({ ...slot, share: Math.min(1, shares[index]!) })) };
}
