// What one cell would keep if its cable alone were cut.
import { evenStates } from "../../model/complex.ts";
import { sum } from "../../model/plan.ts";
import { drawChannels } from "../../radio/channel-model.ts";
import { checkSize } from "../../radio/check-problem.ts";
import { block, energy } from "../../radio/complex-array.ts";
import type { Environment } from "../../radio/environment.ts";
import type { Point } from "../../radio/layout.ts";
import { type Limit, limitOf, usableSpareBps } from "../../radio/limit.ts";
import type { Channels, Problem, Solution } from "../../radio/problem.ts";
import { solve } from "../../solver/solve.ts";
import { Random } from "../../support/random.ts";

/** A stream that carries less than this share of the demand makes nobody a helper. */
const NEGLIGIBLE = 1e-3;

/** A neighbour is within reach if its link alone could carry this share of the demand. */
const IN_REACH = 0.02;

export interface Model {
  readonly environment: Environment;
  /** Absent: any phase. */
  readonly bits: number | undefined;
  readonly draws: number;
  readonly seed: number;
}

export interface Cell extends Point {
  readonly id: string;
  readonly capacityBps: number;
  readonly loadBps: number;
  readonly antennas: number;
}

export interface Cut {
  readonly model: Model;
  readonly cell: Cell;
  readonly neighbours: readonly Cell[];
  readonly ris: Point | undefined;
}

export interface Verdict {
  /** Means over the draws. */
  readonly survivability: number;
  readonly survivabilityNoRis: number;
  readonly worstDraw: number;
  /** Of the middle one among the draws that fall short, or among all if none does. */
  readonly helpers: readonly string[];
  readonly limit: Limit;
}

/** A problem has one number of receive antennas, so a neighbour with fewer hears nothing on the rest. */
function deafen({ direct, risToCell, rxAntennas }: Channels, neighbours: readonly Cell[]): void {
  for (const part of [direct.re, direct.im, risToCell.re, risToCell.im]) {
    const row = part.length / neighbours.length / rxAntennas;
    for (const [index, { antennas }] of neighbours.entries()) {
      part.fill(0, (index * rxAntennas + antennas) * row, (index + 1) * rxAntennas * row);
    }
  }
}

function problemOf({ model, cell, neighbours }: Cut, ris: Point | undefined, draw: number): Problem {
  const rxAntennas = Math.max(...neighbours.map(({ antennas }) => antennas));
  const environment = { ...model.environment, antennas: cell.antennas, rxAntennas };
  checkSize({ ...environment, neighbours: neighbours.length, txAntennas: cell.antennas });
  const channels = drawChannels(environment, cell, ris, neighbours, new Random(model.seed, cell.id, draw));
  deafen(channels, neighbours);
  const { bandwidthHz, powerW, noiseW } = environment;
  const spareBps = neighbours.map(({ capacityBps, loadBps }) => Math.max(0, capacityBps - loadBps));
  const states = model.bits === undefined ? {} : { states: evenStates(model.bits) };
  return { channels, spareBps, demandBps: cell.loadBps, bandwidthHz, powerW, noiseW, ...states };
}

/** Only the neighbours within reach count, or the spare of a cell in another town would put the blame on the radio. */
function limitFor({ channels, spareBps, demandBps, bandwidthHz, powerW, noiseW }: Problem, best: Solution): Limit {
  const inReach = spareBps.filter((_, neighbour) => {
    const gain = energy(block(channels.direct, neighbour, channels.rxAntennas * channels.txAntennas));
    const reflectedBps = best.helpers.find(({ cell }) => cell === neighbour)?.rateBps ?? 0;
    return Math.max(reflectedBps, bandwidthHz * Math.log2(1 + (powerW * gain) / noiseW)) >= IN_REACH * demandBps;
  });
  return inReach.length === 0 ? "radio" : limitOf(best.resolvableBps, demandBps, inReach, channels.txAntennas);
}

interface Draw {
  readonly direct: Solution;
  readonly best: Solution;
  readonly limit: Limit;
}

/** As in a real recovery, the RIS is left alone where the direct plan carries all that there is to carry. */
function drawOnce(cut: Cut, draw: number): Draw {
  const problem = problemOf(cut, undefined, draw);
  const { demandBps, spareBps } = problem;
  const direct = solve(problem, { ris: false });
  const usableBps = usableSpareBps(spareBps, cut.cell.antennas);
  const needsRis = cut.ris !== undefined && direct.resolvableBps < (1 - 1e-6) * Math.min(demandBps, usableBps);
  const reflected = needsRis ? solve(problemOf(cut, cut.ris, draw)) : direct;
  const best = reflected.resolvableBps > direct.resolvableBps ? reflected : direct;
  return { direct, best, limit: limitFor(problem, best) };
}

/** The largest first, and no more of them than the demand needs. */
function helpersOf({ helpers }: Solution, { cell, neighbours }: Cut): string[] {
  const ranked = helpers
    .toSorted((a, b) => b.rateBps - a.rateBps)
    .filter(({ rateBps }) => rateBps >= NEGLIGIBLE * cell.loadBps);
  const rates = ranked.map(({ rateBps }) => rateBps);
  return ranked
    .filter((_, index) => sum(rates.slice(0, index)) < cell.loadBps)
    .map((helper) => neighbours[helper.cell]!.id);
}

export function judgeCut(cut: Cut): Verdict {
  if (cut.neighbours.length === 0) {
    const share = Number(cut.cell.loadBps === 0);
    return {
      survivability: share,
      survivabilityNoRis: share,
      worstDraw: share,
      helpers: [],
      limit: share ? "none" : "radio",
    };
  }
  const draws = Array.from({ length: cut.model.draws }, (_, draw) => drawOnce(cut, draw));
  draws.sort((a, b) => a.best.survivability - b.best.survivability);
  const short = draws.filter(({ limit }) => limit !== "none");
  const typical = short[short.length >> 1] ?? draws[draws.length >> 1]!;
  const rounded = (share: number): number => Math.round(share * 1e4) / 1e4;
  const mean = (plan: "best" | "direct"): number =>
    rounded(sum(draws.map((each) => each[plan].survivability)) / draws.length);
  return {
    survivability: mean("best"),
    survivabilityNoRis: mean("direct"),
    worstDraw: rounded(draws[0]!.best.survivability),
    helpers: helpersOf(typical.best, cut),
    limit: mean("best") === 1 ? "none" : typical.limit,
  };
}
