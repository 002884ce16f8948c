// From schedules, with what their radio links support, to the rates that are granted.
import { type BothWays, bothWays } from "../../../model/direction.ts";
import { type LivePlan, ratesByHelper, type Stream, sum } from "../../../model/plan.ts";
import { maxMinFair } from "./max-min-fair.ts";

export interface Bid {
  /** Each stream's `rateBps` is the most that may be granted on it. */
  readonly plan: LivePlan | undefined;
  readonly demandBps: BothWays;
  readonly priority: number;
}

/** What one cell is granted through each of its helpers, averaged over the frame. */
export type Loans = ReadonlyMap<string, BothWays>;

/** A link that is measured to be this much better than planned is granted more. A worse one is granted less at once. */
const CLEARLY_BETTER = 1.05;

/** Shares the helpers' spare among the bids, in each direction by itself. */
export function lend(bids: readonly Bid[], spareOf: (helper: string) => BothWays): Loans[] {
  const capacities = bids.map(({ plan }) => [...ratesByHelper(plan)]);
  const lentBps = bothWays((direction) => {
    const demands = bids.map(({ demandBps, priority }, index) => ({
      demandBps: demandBps[direction],
      priority,
      links: capacities[index]!.map(([helper, capacityBps]) => ({ helper, capacityBps: capacityBps[direction] })),
    }));
    return maxMinFair(demands, (helper) => spareOf(helper)[direction]);
  });
  return capacities.map(
    (links, index) =>
      new Map(links.map(([helper], link) => [helper, bothWays((direction) => lentBps[direction][index]![link]!)])),
  );
}

export function totalOf(loans: Loans): BothWays {
  return bothWays((direction) => sum([...loans.values()].map((bps) => bps[direction])));
}

function withRates(plan: LivePlan, rateOf: (stream: Stream, slot: LivePlan["slots"][number]) => number): LivePlan {
  const slots = plan.slots.map((slot) => ({
    ...slot,
    streams: slot.streams.map((stream) => ({ ...stream, rateBps: rateOf(stream, slot) })),
  }));
  return { ...plan, slots };
}

/** The plan at the rates that its receivers have measured. `measuredBps` lists its streams slot by slot. */
export function asMeasured(plan: LivePlan, measuredBps: readonly (number | undefined)[]): LivePlan {
  let index = 0;
  return withRates(plan, ({ radioBps }) => {
    const bps = measuredBps[index++] ?? radioBps;
    return bps < radioBps || bps > CLEARLY_BETTER * radioBps ? bps : radioBps;
  });
}

/** The plan as a cell gets it: without its pattern, and with each loan spread over the streams of its helper. */
export function grantedPlan({ pattern: _, ...plan }: LivePlan, loans: Loans): LivePlan {
  const capacities = ratesByHelper(plan);
  return withRates(plan, ({ cell, rateBps }, { direction, share }) => {
    const lentBps = share > 0 ? loans.get(cell)![direction] : 0;
    // The thousandth keeps a whole number whole, whichever way the division has rounded.
    return lentBps > 0 ? Math.floor((lentBps * rateBps) / capacities.get(cell)![direction] + 0.001) : 0;
  });
}

/** A cell of the first release sends on every stream that it is given, and never above the granted rate. */
export function withoutIdleStreams(plan: LivePlan): LivePlan {
  const slots = plan.slots.map((slot) => ({ ...slot, streams: slot.streams.filter(({ rateBps }) => rateBps > 0) }));
  return { ...plan, slots: slots.filter(({ streams }) => streams.length > 0) };
}
