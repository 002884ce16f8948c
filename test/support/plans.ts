import { type Slot, type Stream, sum } from "../../src/model/plan.ts";

export function totalBps(rates: readonly { readonly rateBps: number }[]): number {
  return sum(rates.map(({ rateBps }) => rateBps));
}

/** The paper's plan as a schedule. */
export function singleSlot(streams: readonly Stream[]): Slot[] {
  return streams.length > 0 ? [{ direction: "up", share: 1, streams }] : [];
}
