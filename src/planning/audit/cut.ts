// What one cell would keep if its cable alone were cut.
import { type BothWays, bothWays, DIRECTIONS, type Direction } from "../../model/direction.ts";
import { sum } from "../../model/plan.ts";
import { block, energy } from "../../radio/complex-array.ts";
import { type Limit, limitOf, usableSpareBps } from "../../radio/limit.ts";
import { demandOf, type Problem, type ScheduleSolution, sparesOf } from "../../radio/problem.ts";
import { shannonBps } from "../../radio/rates.ts";
import { solveSchedule } from "../../solver/schedule/solve.ts";
import { type Cut, problemOf, spareBpsOf } from "./network.ts";

/** A neighbour that carries less than this share of the demand is not listed as a helper. */
const NEGLIGIBLE = 1e-3;

/** A neighbour is within reach if its link alone could carry this share of the demand. */
const IN_REACH = 0.02;

/** A helper that carries this share of its spare has no more to lend. */
const FULL = 0.95;

export interface Verdict {
  /** Means over the draws. */
  readonly survivability: number;
  readonly survivabilityNoRis: number;
  readonly worstDraw: number;
  /** The helpers of the median draw among those that fall short, or among all draws if none does. */
  readonly helpers: readonly string[];
  readonly limit: Limit;
  /** The neighbours within reach that lend all their spare in some draw, by their indices, the nearest first. */
  readonly exhausted: readonly number[];
}

interface Draw {
  readonly survivability: number;
  readonly survivabilityNoRis: number;
  /** By neighbour, averaged over the frame. */
  readonly carriedBps: BothWays<readonly number[]>;
  readonly limit: Limit;
  readonly exhausted: readonly number[];
}

function loadedDirections({ cell }: Cut): Direction[] {
  return DIRECTIONS.filter((direction) => cell.loadBps[direction] > 0);
}

function maxHelpers({ cell, model }: Cut): number {
  return cell.antennas * model.maxSlots;
}

/** The survivability that perfect air links would give. */
export function spareCeiling(cut: Cut): number {
  const shares = loadedDirections(cut).map((direction) => {
    const spareBps = cut.neighbours.map((neighbour) => spareBpsOf(neighbour, direction));
    return usableSpareBps(spareBps, maxHelpers(cut)) / cut.cell.loadBps[direction];
  });
  return Math.min(1, ...shares);
}

function carriedByNeighbour({ slots }: ScheduleSolution, neighbours: number): BothWays<number[]> {
  const carriedBps = bothWays(() => new Array<number>(neighbours).fill(0));
  for (const { direction, share, helpers } of slots) {
    for (const { cell, rateBps } of helpers) carriedBps[direction][cell]! += share * rateBps;
  }
  return carriedBps;
}

/**
 * Only these neighbours count toward the limit. Otherwise the unused spare of a distant cell would make the radio look
 * like the limit.
 */
function neighboursInReach(problem: Problem, direction: Direction, carriedBps: readonly number[]): number[] {
  const { channels, bandwidthHz, powerW, noiseW } = problem;
  return [...carriedBps.keys()].filter((neighbour) => {
    const gain = energy(block(channels.direct, neighbour, channels.rxAntennas * channels.txAntennas));
    const directBps = shannonBps(bandwidthHz, (powerW * gain) / noiseW);
    return Math.max(carriedBps[neighbour]!, directBps) >= IN_REACH * demandOf(problem, direction);
  });
}

/** Both directions share the air time, so a lack of spare in one direction limits the other too. */
function tightestOf(limits: readonly Limit[]): Limit {
  return (["spare", "antennas", "radio"] as const).find((limit) => limits.includes(limit)) ?? "none";
}

/** As in a real recovery, the RIS is left alone where the direct schedule carries all that there is to carry. */
function drawOnce(cut: Cut, draw: number): Draw {
  const { maxSlots, guardShare } = cut.model;
  const problem = problemOf({ ...cut, ris: undefined }, draw);
  const direct = solveSchedule(problem, { maxSlots, guardShare, ris: false });
  const needsRis = cut.ris !== undefined && direct.survivability < (1 - 1e-6) * spareCeiling(cut);
  const reflected = needsRis ? solveSchedule(problemOf(cut, draw), { maxSlots, guardShare }) : direct;
  const best = reflected.survivability > direct.survivability ? reflected : direct;
  const carriedBps = carriedByNeighbour(best, cut.neighbours.length);

  const limits: Limit[] = [];
  const exhausted: number[] = [];
  for (const direction of loadedDirections(cut)) {
    const demandBps = demandOf(problem, direction);
    const spareBps = sparesOf(problem, direction);
    const inReach = neighboursInReach(problem, direction, carriedBps[direction]);
    const reachableBps = inReach.map((neighbour) => spareBps[neighbour]!);
    const limit = limitOf(sum(carriedBps[direction]), demandBps, reachableBps, maxHelpers(cut));
    limits.push(inReach.length === 0 ? "radio" : limit);
    exhausted.push(...inReach.filter((neighbour) => carriedBps[direction][neighbour]! >= FULL * spareBps[neighbour]!));
  }
  return {
    survivability: best.survivability,
    survivabilityNoRis: direct.survivability,
    carriedBps,
    limit: tightestOf(limits),
    exhausted,
  };
}

/** The largest first, and no more of them than the demand needs. */
function neededHelpers(carriedBps: readonly number[], demandBps: number): number[] {
  const ranked = [...carriedBps.keys()]
    .filter((neighbour) => carriedBps[neighbour]! >= NEGLIGIBLE * demandBps)
    .sort((a, b) => carriedBps[b]! - carriedBps[a]!);
  const rates = ranked.map((neighbour) => carriedBps[neighbour]!);
  return ranked.filter((_, index) => sum(rates.slice(0, index)) < demandBps);
}

function helpersOf({ carriedBps }: Draw, { cell, neighbours }: Cut): string[] {
  const needed = new Set(
    DIRECTIONS.flatMap((direction) => neededHelpers(carriedBps[direction], cell.loadBps[direction])),
  );
  const totalBps = (neighbour: number): number => carriedBps.up[neighbour]! + carriedBps.down[neighbour]!;
  return [...needed].sort((a, b) => totalBps(b) - totalBps(a)).map((neighbour) => neighbours[neighbour]!.id);
}

function rounded(share: number): number {
  return Math.round(share * 1e4) / 1e4;
}

export function judgeCut(cut: Cut): Verdict {
  if (cut.neighbours.length === 0) {
    const share = spareCeiling(cut);
    const limit = share === 1 ? "none" : "radio";
    return { survivability: share, survivabilityNoRis: share, worstDraw: share, helpers: [], limit, exhausted: [] };
  }
  const draws = Array.from({ length: cut.model.draws }, (_, draw) => drawOnce(cut, draw));
  draws.sort((a, b) => a.survivability - b.survivability);
  const short = draws.filter(({ limit }) => limit !== "none");
  const typical = short[short.length >> 1] ?? draws[draws.length >> 1]!;
  const mean = (key: "survivability" | "survivabilityNoRis"): number =>
    rounded(sum(draws.map((draw) => draw[key])) / draws.length);
  return {
    survivability: mean("survivability"),
    survivabilityNoRis: mean("survivabilityNoRis"),
    worstDraw: rounded(draws[0]!.survivability),
    helpers: helpersOf(typical, cut),
    limit: mean("survivability") === 1 ? "none" : typical.limit,
    exhausted: [...new Set(short.flatMap(({ exhausted }) => exhausted))].sort((a, b) => a - b),
  };
}
