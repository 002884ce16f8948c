// The yardstick for a recovery: a fresh solve by someone who knows the true channels and spare, and keeps no margin.
import { type Config, guardShare, reachOf, surfaceOf } from "../../config/config.ts";
import type { Direction } from "../../model/direction.ts";
import type { StuckElement } from "../../model/pattern.ts";
import { pairUp, ratesByHelper, sum } from "../../model/plan.ts";
import { fromPairs } from "../../radio/complex-array.ts";
import { embed } from "../../radio/complex-matrix.ts";
import { withFixedSurface, withStuckElements } from "../../radio/fixed-elements.ts";
import { whiten } from "../../radio/interference.ts";
import type { Channels, Problem } from "../../radio/problem.ts";
import { reflectionOfPattern, whiteNoise } from "../../radio/rates.ts";
import { solveSchedule } from "../../solver/schedule/solve.ts";
import { runOnAllCores } from "../../support/worker-pool.ts";
import { ROUNDING_BPS } from "./delivery.ts";
import { canHelp, type JudgedCell, spareOf } from "./judged-cell.ts";
import type { Simulator } from "./simulator.ts";

export interface BestJob {
  readonly problem: Problem;
  readonly maxSlots: number;
  readonly guardShare: number;
}

export type BestSolver = (job: BestJob) => Promise<number>;

/** Through dist/, so that it is found from the sources too. */
const WORKER = new URL("../../../dist/simulation/simulator/best-worker.js", import.meta.url);
/** Under fading, the best changes far more slowly than the channels do. It is solved this often in a coherence time. */
const SOLVES_PER_COHERENCE = 2;

export function solveBest({ problem, ...limits }: BestJob): number {
  return solveSchedule(problem, limits).survivability;
}

/** For real time, where a solve on the simulator's own thread would hold up the recovery that it is to judge. */
export async function solveBestInWorker(job: BestJob): Promise<number> {
  const [survivability] = await runOnAllCores<BestJob, number>(WORKER, [job], () => {});
  return survivability!;
}

/** The best survivability that each cell could have now, beside the other cut cells as they are. */
export class Best {
  readonly #simulator: Simulator;
  readonly #solve: BestSolver;
  readonly #now: () => number;
  readonly #known = new Map<string, { readonly inputs: string; readonly survivability: Promise<number> }>();

  constructor(simulator: Simulator, now: () => number, solve: BestSolver) {
    this.#simulator = simulator;
    this.#now = now;
    this.#solve = solve;
  }

  /** It is solved again only when something that it depends on has changed. */
  async of(id: string): Promise<number> {
    const { config, cells, channels, medium } = this.#simulator;
    const cell = cells.get(id)!;
    if (cell.alive && cell.cableWhole && !cell.onAir) return this.#simulator.delivery(id).survivability;
    const near = cell.config.neighbours;
    const reach = near.every((helper) => canHelp(cells.get(helper))) ? near : reachOf(cell.config);
    const helpers = reach.filter((helper) => canHelp(cells.get(helper)));
    if (helpers.length === 0) return 0;

    const spareBps = this.#spareBps(id, helpers, "up");
    const downSpareBps = this.#spareBps(id, helpers, "down");
    const interference = helpers.map((helper) => medium.interference(id, helper)?.all ?? []);
    const { fading } = config.simulator;
    const air = fading
      ? [channels.changes, Math.floor((SOLVES_PER_COHERENCE * this.#now()) / fading.coherenceMs)]
      : [channels.changes, interference];
    const inputs = JSON.stringify([air, helpers, spareBps, downSpareBps, cell.loadBps, this.#surfaceState(cell)]);
    if (this.#known.get(id)?.inputs !== inputs) {
      const { bandwidthHz, powerW, noiseW, maxSlots } = config.radio;
      const heard = this.#withSurface(cell, inNoise(channels.between(cell.config, helpers), interference, config));
      const demand = { demandBps: cell.loadBps.up, downDemandBps: cell.loadBps.down };
      const states = heard.elements > 0 ? surfaceOf(config, cell.config)!.states : undefined;
      const problem = { channels: heard, spareBps, downSpareBps, ...demand, bandwidthHz, powerW, noiseW, states };
      const survivability = this.#solve({ problem, maxSlots, guardShare: guardShare(config.radio) });
      this.#known.set(id, { inputs, survivability });
    }
    return this.#known.get(id)!.survivability;
  }

  /** What the helpers may lend, less what other cells have been granted. */
  #spareBps(id: string, helpers: readonly string[], direction: Direction): number[] {
    const { config, cells } = this.#simulator;
    const others = [...cells.values()].filter((cell) => cell.plan !== undefined && cell.config.id !== id);
    const floors = others.map((cell) => ratesByHelper(cell.state?.grant?.plan));
    return helpers.map((name) => {
      const helper = cells.get(name)!;
      const takenBps = sum(floors.map((floor) => floor.get(name)?.[direction] ?? 0));
      const leftBps = spareOf(helper)[direction] - config.policy.keepBack * helper.config.capacityBps - takenBps;
      // The few bits that the rounding of others' grants leaves over are no spare.
      return leftBps > ROUNDING_BPS ? leftBps : 0;
    });
  }

  /** The pattern of a RIS that the cell cannot set, or else the elements that are stuck. */
  #surfaceState({ config: { id, ris = "" } }: JudgedCell): { fixed?: number[]; stuck?: readonly StuckElement[] } {
    const surface = this.#simulator.surfaces.get(ris);
    if (surface === undefined) return {};
    const { dead, stuck } = surface.board.faults;
    const free = !dead && this.#simulator.config.policy.borrowRis && [id, ""].includes(surface.holder);
    return free ? { stuck } : { fixed: [...surface.board.shown] };
  }

  #withSurface(cell: JudgedCell, channels: Channels): Channels {
    const { fixed, stuck = [] } = this.#surfaceState(cell);
    const states = surfaceOf(this.#simulator.config, cell.config)?.states ?? [];
    if (fixed) return withFixedSurface(channels, reflectionOfPattern(fixed, states));
    return withStuckElements(channels, stuck, states);
  }
}

function inNoise(channels: Channels, interference: readonly (readonly number[])[], { radio }: Config): Channels {
  if (interference.every(({ length }) => length === 0)) return channels;
  const { rxAntennas, noiseW } = radio;
  const noises = interference.map((covariance) => {
    const noise = whiteNoise(rxAntennas, noiseW);
    return covariance.length > 0 ? noise.add(embed(fromPairs(pairUp(covariance)), rxAntennas, rxAntennas)) : noise;
  });
  return whiten(channels, noises, noiseW);
}
