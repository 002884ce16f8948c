// Where a schedule's slots lie in the frame and in the band, both of which run from 0 to 1.
import { type Band, type Slot, sum } from "../../model/plan.ts";

export interface Interval {
  readonly from: number;
  readonly to: number;
}

/** Intervals that share less than this only touch, and differ by rounding. */
const SLIVER = 1e-9;

/**
 * Up slots run in order from the start of the frame, and down slots end with it. Where several are used, each is
 * followed by the guard time. Shares that leave no room for the guards are all cut short.
 */
export function layOut(slots: readonly Slot[], guardShare: number): Interval[] {
  const used = slots.filter(({ share }) => share > 0);
  const guard = used.length > 1 ? guardShare : 0;
  const shares = sum(used.map(({ share }) => share));
  const room = 1 - used.length * guard;
  const scale = shares > room + SLIVER ? room / shares : 1;
  const downSlots = used.filter(({ direction }) => direction === "down");
  const next = { up: 0, down: 1 - sum(downSlots.map(({ share }) => scale * share + guard)) };
  return slots.map(({ direction, share }) => {
    const from = next[direction];
    if (share > 0) next[direction] += scale * share + guard;
    return { from, to: from + scale * share };
  });
}

export function overlaps(a: Interval, b: Interval): boolean {
  return Math.min(a.to, b.to) - Math.max(a.from, b.from) > SLIVER;
}

/** Cuts `whole` wherever one of the others begins or ends. */
export function partsOf(whole: Interval, others: readonly Interval[]): Interval[] {
  const edges = others.flatMap(({ from, to }) => [from, to]).sort((a, b) => a - b);
  const parts: Interval[] = [];
  let from = whole.from;
  for (const edge of edges) {
    if (edge <= from + 2 * SLIVER || edge >= whole.to - 2 * SLIVER) continue;
    parts.push({ from, to: edge });
    from = edge;
  }
  return [...parts, { from, to: whole.to }];
}

/** The share of a sender's power that falls into a listener's part of the band. */
export function bandOverlap(sender: Band, listener: Band): number {
  const from = Math.max(sender.index / sender.count, listener.index / listener.count);
  const to = Math.min((sender.index + 1) / sender.count, (listener.index + 1) / listener.count);
  return Math.max(0, to - from) * sender.count;
}
