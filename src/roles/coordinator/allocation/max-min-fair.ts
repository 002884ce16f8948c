import { sum } from "../../../model/plan.ts";

/** One cut cell's demand in one direction, and what the radio can carry through each of its helpers. */
export interface Demand {
  readonly demandBps: number;
  readonly priority: number;
  readonly links: readonly { readonly helper: string; readonly capacityBps: number }[];
}

export type SpareOf = (helper: string) => number;

/**
 * The whole bit/s for each link of each demand: at most the demand per cell, and at most the spare per helper.
 * Higher priorities come first. Within one, the lowest survivability is as high as it can be, then the next lowest.
 */
export function maxMinFair(demands: readonly Demand[], spareOf: SpareOf): number[][] {
  const uncontested = demands.map((demand) => spreadEvenly(demand, spareOf));
  if (fitsSpare(demands, uncontested, spareOf)) return uncontested;

  const sources = networkOf(demands, spareOf);
  const priorities = [...new Set(demands.map(({ priority }) => priority))].sort((a, b) => b - a);
  for (const priority of priorities) {
    const peers = sources.filter((source) => source.priority === priority && source.demandBps > 0);
    raiseTogether(peers);
    // Rounding each level down leaves a few bits over.
    for (const source of peers) fillTo(source, source.demandBps);
  }
  return sources.map(({ flows }) => flows.map(({ bps }) => bps));
}

/** What a cell would take if it were alone: the same share of what each link could give. */
function spreadEvenly({ demandBps, links }: Demand, spareOf: SpareOf): number[] {
  const limitsBps = links.map(({ helper, capacityBps }) => Math.floor(Math.min(capacityBps, spareOf(helper))));
  let leftBps = Math.floor(demandBps);
  const scale = Math.min(1, leftBps / Math.max(1, sum(limitsBps)));
  return limitsBps.map((limitBps) => {
    const bps = Math.min(leftBps, Math.ceil(limitBps * scale));
    leftBps -= bps;
    return bps;
  });
}

function fitsSpare(demands: readonly Demand[], ratesBps: readonly number[][], spareOf: SpareOf): boolean {
  const takenBps = new Map<string, number>();
  for (const [index, { links }] of demands.entries()) {
    for (const [link, { helper }] of links.entries()) {
      takenBps.set(helper, (takenBps.get(helper) ?? 0) + ratesBps[index]![link]!);
    }
  }
  return [...takenBps].every(([helper, bps]) => bps <= spareOf(helper));
}

// The flow network: cut cells are its sources, and helpers' cables its sinks.
interface Source {
  readonly demandBps: number;
  readonly priority: number;
  readonly flows: Flow[];
  carriedBps: number;
}

interface Sink {
  readonly flows: Flow[];
  freeBps: number;
}

interface Flow {
  readonly source: Source;
  readonly sink: Sink;
  readonly capacityBps: number;
  bps: number;
}

function networkOf(demands: readonly Demand[], spareOf: SpareOf): Source[] {
  const sinks = new Map<string, Sink>();
  return demands.map(({ demandBps, priority, links }) => {
    const source: Source = { demandBps: Math.floor(demandBps), priority, flows: [], carriedBps: 0 };
    for (const { helper, capacityBps } of links) {
      const sink = sinks.get(helper) ?? { flows: [], freeBps: Math.floor(spareOf(helper)) };
      const flow = { source, sink, capacityBps: Math.floor(capacityBps), bps: 0 };
      sinks.set(helper, sink);
      sink.flows.push(flow);
      source.flows.push(flow);
    }
    return source;
  });
}

/** Progressive filling: the cells at the tightest bottleneck are fixed at their level, and the others rise further. */
function raiseTogether(peers: readonly Source[]): void {
  let rising = peers;
  while (rising.length > 0) {
    const bottleneck = raiseToCommonLevel(rising);
    rising = rising.filter((source) => !bottleneck.has(source));
  }
}

/**
 * Brings the cells to the highest survivability that all of them can have, and returns those that can have no more.
 * Each level that fails shows a set of cells whose links and helpers are full. What that set carries, over what it
 * demands, is the next level to try (Dinkelbach's method), and a few tries are enough.
 */
function raiseToCommonLevel(rising: readonly Source[]): ReadonlySet<Source> {
  let bottleneck = new Set(rising);
  let level = 1;
  for (;;) {
    const targetBps = (source: Source): number => Math.floor(level * source.demandBps);
    for (const source of rising) lowerTo(source, targetBps(source));
    const blocked = new Set(rising.flatMap((source) => fillTo(source, targetBps(source))));
    if (blocked.size === 0) return bottleneck;
    const full = rising.filter((source) => blocked.has(source));
    bottleneck = new Set(full);
    level = sum(full.map(({ carriedBps }) => carriedBps)) / sum(full.map(({ demandBps }) => demandBps));
  }
}

function lowerTo(source: Source, targetBps: number): void {
  for (const flow of source.flows) {
    const cutBps = Math.min(flow.bps, source.carriedBps - targetBps);
    if (cutBps <= 0) continue;
    flow.bps -= cutBps;
    flow.sink.freeBps += cutBps;
    source.carriedBps -= cutBps;
  }
}

/** Returns no cell if the target is reached, and otherwise every cell that competes for the same full helpers. */
function fillTo(source: Source, targetBps: number): Source[] {
  while (source.carriedBps < targetBps) {
    const { path, visited } = augmentingPath(source);
    if (path === undefined) return visited;
    const roomsBps = path.map((flow, step) => (step % 2 === 0 ? flow.capacityBps - flow.bps : flow.bps));
    const { sink } = path.at(-1)!;
    const bps = Math.min(targetBps - source.carriedBps, sink.freeBps, ...roomsBps);
    for (const [step, flow] of path.entries()) flow.bps += step % 2 === 0 ? bps : -bps;
    sink.freeBps -= bps;
    source.carriedBps += bps;
  }
  return [];
}

/**
 * A shortest way to a helper with free spare. Its flows alternate: one that can grow, then another cell's flow into the
 * same helper that must shrink, then a flow on which that cell makes up for it, and so on.
 */
function augmentingPath(start: Source): { readonly path?: Flow[]; readonly visited: Source[] } {
  const paths = new Map<Source, Flow[]>([[start, []]]);
  const seen = new Set<Sink>();
  for (const [source, path] of paths) {
    for (const flow of source.flows) {
      if (flow.bps >= flow.capacityBps || seen.has(flow.sink)) continue;
      if (flow.sink.freeBps > 0) return { path: [...path, flow], visited: [] };
      seen.add(flow.sink);
      for (const other of flow.sink.flows) {
        if (other.bps > 0 && !paths.has(other.source)) paths.set(other.source, [...path, flow, other]);
      }
    }
  }
  return { visited: [...paths.keys()] };
}
