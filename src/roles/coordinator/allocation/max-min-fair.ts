import { sum } from "../../../model/plan.ts";

/** One cut cell's wish: its demand, and what the radio supports to each helper of its plan. */
export interface Demand {
  readonly demandBps: number;
  readonly priority: number;
  readonly links: readonly { readonly cell: string; readonly rateBps: number }[];
}

export type SpareOf = (helper: string) => number;

/** Cells of one priority rise in steps of this share of their demand, which is how fair the result is. */
const STEP = 0.01;

/**
 * The whole bit/s for each link of each wish: at most the demand per wish, and at most the spare per helper.
 * Higher priorities come first. Within one, the lowest survivability is as high as it can be, then the next.
 */
export function share(wishes: readonly Demand[], spareOf: SpareOf): number[][] {
  const alone = wishes.map((wish) => takeAlone(wish, spareOf));
  const takenBps = new Map<string, number>();
  for (const [index, { links }] of wishes.entries()) {
    for (const [link, { cell }] of links.entries())
      takenBps.set(cell, (takenBps.get(cell) ?? 0) + alone[index]![link]!);
  }
  return [...takenBps].every(([helper, bps]) => bps <= spareOf(helper)) ? alone : fill(wishes, spareOf);
}

/** With nobody else to think of, every link gives the same share of what it could. */
function takeAlone({ demandBps, links }: Demand, spareOf: SpareOf): number[] {
  const limitsBps = links.map(({ cell, rateBps }) => Math.floor(Math.min(rateBps, spareOf(cell))));
  let leftBps = Math.floor(demandBps);
  const scale = Math.min(1, leftBps / Math.max(1, sum(limitsBps)));
  return limitsBps.map((limitBps) => {
    const bps = Math.min(leftBps, Math.ceil(limitBps * scale));
    leftBps -= bps;
    return bps;
  });
}

interface Taker {
  readonly wish: Demand;
  readonly flows: Flow[];
  carriedBps: number;
}

interface Giver {
  readonly flows: Flow[];
  freeBps: number;
}

interface Flow {
  readonly taker: Taker;
  readonly giver: Giver;
  readonly limitBps: number;
  bps: number;
}

/** Progressive filling: the worst-off cell takes a step, until no augmenting path is left to it. */
function fill(wishes: readonly Demand[], spareOf: SpareOf): number[][] {
  const takers = networkOf(wishes, spareOf);
  const level = ({ carriedBps, wish }: Taker): number => carriedBps / wish.demandBps;
  const rising = new Set(takers.filter(({ wish }) => wish.demandBps >= 1));
  while (rising.size > 0) {
    const next = [...rising].reduce((a, b) =>
      (a.wish.priority - b.wish.priority || level(b) - level(a)) >= 0 ? a : b,
    );
    const { demandBps } = next.wish;
    const stepBps = Math.min(Math.ceil(STEP * demandBps), Math.floor(demandBps) - next.carriedBps);
    const gainedBps = stepBps > 0 ? augment(next, stepBps, new Set()) : 0;
    next.carriedBps += gainedBps;
    if (gainedBps === 0) rising.delete(next);
  }
  return takers.map(({ flows }) => flows.map(({ bps }) => bps));
}

function networkOf(wishes: readonly Demand[], spareOf: SpareOf): Taker[] {
  const givers = new Map<string, Giver>();
  return wishes.map((wish) => {
    const taker: Taker = { wish, flows: [], carriedBps: 0 };
    for (const { cell, rateBps } of wish.links) {
      const giver = givers.get(cell) ?? { flows: [], freeBps: Math.floor(spareOf(cell)) };
      const flow = { taker, giver, limitBps: Math.floor(rateBps), bps: 0 };
      givers.set(cell, giver);
      giver.flows.push(flow);
      taker.flows.push(flow);
    }
    return taker;
  });
}

/** Finds room for up to `wantedBps` more, if need be by moving other cells to their other helpers. */
function augment(taker: Taker, wantedBps: number, tried: Set<Giver>): number {
  const open = taker.flows
    .filter(({ bps, limitBps }) => bps < limitBps)
    .sort((a, b) => b.giver.freeBps - a.giver.freeBps);
  for (const flow of open) {
    if (tried.has(flow.giver)) continue;
    const roomBps = makeRoom(flow.giver, Math.min(wantedBps, flow.limitBps - flow.bps), tried.add(flow.giver));
    flow.bps += roomBps;
    if (roomBps > 0) return roomBps;
  }
  return 0;
}

function makeRoom(giver: Giver, wantedBps: number, tried: Set<Giver>): number {
  const freeBps = Math.min(wantedBps, giver.freeBps);
  giver.freeBps -= freeBps;
  if (freeBps > 0) return freeBps;
  for (const other of giver.flows) {
    const movedBps = other.bps > 0 ? augment(other.taker, Math.min(wantedBps, other.bps), tried) : 0;
    other.bps -= movedBps;
    if (movedBps > 0) return movedBps;
  }
  return 0;
}
