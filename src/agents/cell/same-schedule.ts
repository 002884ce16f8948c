import type { LivePlan, Slot, Stream } from "../../model/plan.ts";

function sameItems<T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean): boolean {
  return a === b || (a.length === b.length && a.every((item, index) => same(item, b[index]!)));
}

function sameBeam(a: Stream, b: Stream): boolean {
  return a.cell === b.cell && sameItems(a.precoder, b.precoder, Object.is);
}

function sameSlot(a: Slot, b: Slot): boolean {
  return a.direction === b.direction && a.share === b.share && sameItems(a.streams, b.streams, sameBeam);
}

/** Whether two plans put the same beams on the air at the same times, whatever their rates. */
export function sameSchedule(a: LivePlan | undefined, b: LivePlan | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  const sameBand = a.band.index === b.band.index && a.band.count === b.band.count;
  return a.id === b.id && sameBand && sameItems(a.slots, b.slots, sameSlot);
}
