import { sum } from "../model/plan.ts";

const MAX_TURNS = 256;
/** The share of the paths' total rate that a cycle should be able to fill. */
const GOOD_ENOUGH = 0.99;

export interface Cycle<Key> {
  /** One packet each. */
  readonly turns: readonly Key[];
  /** The rate at which the first of its paths is full. */
  readonly rateBps: number;
}

/**
 * A cycle of turns that loads every path in proportion to its rate. Each turn goes to the path that
 * would finish it soonest, which spreads a path's turns evenly. The cycle is the shortest that is good enough.
 */
export function weightedRoundRobin<Key>(ratesBps: ReadonlyMap<Key, number>): Cycle<Key> {
  const paths = [...ratesBps]
    .filter(([, rateBps]) => rateBps > 0)
    .map(([key, rateBps]) => ({ key, rateBps, turns: 0 }));
  const totalBps = sum(paths.map(({ rateBps }) => rateBps));
  const cycle: Key[] = [];
  let best = { length: 0, fill: 0 };
  while (paths.length > 0 && cycle.length < MAX_TURNS && best.fill < GOOD_ENOUGH) {
    const next = paths.reduce((a, b) => ((b.turns + 1) / b.rateBps < (a.turns + 1) / a.rateBps ? b : a));
    next.turns++;
    cycle.push(next.key);
    // The path that took the last turn is the fullest, so it limits the flow.
    const fill = (cycle.length * next.rateBps) / (next.turns * totalBps);
    if (fill > best.fill) best = { length: cycle.length, fill };
  }
  return { turns: cycle.slice(0, best.length), rateBps: best.fill * totalBps };
}
