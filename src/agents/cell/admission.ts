import { sum } from "../../model/plan.ts";

/** A cut cell that this helper hears. */
export interface Caller {
  readonly offeredBps: number;
  readonly granted: boolean;
}

/** How much of each caller's traffic a helper lets onto its cable: grants first, and never more than its spare. */
export function admit(callers: ReadonlyMap<string, Caller>, spareBps: number): Map<string, number> {
  const admitted = new Map<string, number>();
  let leftBps = Math.max(0, spareBps);
  for (const granted of [true, false]) {
    const turn = [...callers].filter(([, caller]) => caller.granted === granted && caller.offeredBps > 0);
    const offeredBps = sum(turn.map(([, caller]) => caller.offeredBps));
    const share = Math.min(1, leftBps / offeredBps);
    for (const [cell, caller] of turn) admitted.set(cell, caller.offeredBps * share);
    leftBps = Math.max(0, leftBps - offeredBps);
  }
  return admitted;
}
