// A stored decision in the solver's terms.
import type { CsiSet } from "../bus/csi.ts";
import { planningChannels } from "../bus/planning-channels.ts";
import { pairUp } from "../model/plan.ts";
import { withStuckElements } from "../radio/fixed-elements.ts";
import type { Problem, Schedule } from "../radio/problem.ts";
import type { Decision } from "./decisions.ts";

/**
 * The problem that the optimizer had, and the schedule that was granted. The channels are the CSI as pilots corrected
 * it, with stuck elements folded into the direct path. A problem has no place for margins or interference.
 */
export function problemAndScheduleOf(decision: Decision, csi: CsiSet): { problem: Problem; schedule: Schedule } {
  const { basis, plan, pattern } = decision;
  const { neighbours, channels, states } = planningChannels(csi, basis);
  const hasRis = channels.elements > 0;
  const problem: Problem = {
    channels: withStuckElements(channels, basis.stuck, states),
    neighbourNames: neighbours,
    spareBps: basis.spareBps,
    demandBps: decision.demandBps,
    downDemandBps: decision.downDemandBps,
    downSpareBps: basis.goal?.downSpareBps.length ? basis.goal.downSpareBps : undefined,
    bandwidthHz: decision.bandwidthHz / plan.band.count,
    powerW: decision.powerW,
    noiseW: decision.noiseW / plan.band.count,
    states: hasRis && states.length > 0 ? states : undefined,
  };
  const usedSlots = plan.slots.filter(({ share }) => share > 0);
  const slots = usedSlots.map(({ direction, share, streams }) => ({
    direction,
    share,
    helpers: streams.map(({ cell, rateBps, precoder }) => ({
      cell: neighbours.indexOf(cell),
      rateBps,
      precoder: pairUp(precoder),
    })),
  }));
  return { problem, schedule: { slots, ris: hasRis && pattern ? { states: [...pattern] } : null } };
}
