// Algorithm 1 of arXiv:2605.26719. Line numbers are the paper's.
import { SingularValueDecomposition } from "ml-matrix";
import { type Complex, polar } from "../../model/complex.ts";
import { type ComplexArray, energy, fromPairs, toPairs, zeros } from "../../radio/complex-array.ts";
import { embed } from "../../radio/complex-matrix.ts";
import type { Channels, Plan, Problem, RisSetting } from "../../radio/problem.ts";
import { effectiveChannels, linkRatesBps, reflectionOf } from "../../radio/rates.ts";
import { InputError } from "../../support/errors.ts";
import { Random } from "../../support/random.ts";
import { maximize, type Path } from "./barrier.ts";
import { solveP1 } from "./selection.ts";
import { type Precoders, patternProblem, toComplex, updateReceivers, usefulCells } from "./transform.ts";

/** The paper's objective has settled by then (its Figure 2). */
export const DEFAULT_ITERATIONS = 20;

/** Past these a solve takes many minutes: a step of P1 costs streams⁶, and one of P2 streams⁴ × elements. */
const MAX_STREAMS = 8;
const MAX_WORK = MAX_STREAMS ** 4 * 4096;

export interface PaperOptions {
  /** False drops the reflected path, and P2 with it. */
  readonly ris?: boolean;
  /** Draws the first pattern. */
  readonly seed?: number;
  /** How many iterations to run: the paper's E. */
  readonly iterations?: number;
  readonly onIteration?: (iteration: Iteration) => void;
}

/** One point of each curve of the paper's Figure 2. */
export interface Iteration {
  /** From 1. */
  readonly iteration: number;
  /** R, by equations 2–4. */
  readonly resolvableBps: number;
  /** ‖Φ − the previous Φ‖, in the Frobenius norm. */
  readonly phaseChange: number;
  /** Σ ‖w − the previous w‖, in √W. */
  readonly precoderChange: number;
  readonly helpers: readonly number[];
}

interface Iterate {
  readonly precoders: Precoders;
  readonly ris: RisSetting | null;
  /** Of the last P2, while the helpers stay the same. */
  readonly path?: Path;
}

function checkWork({ neighbours, txAntennas, elements }: Channels, ris: boolean): void {
  const streams = Math.min(neighbours, txAntennas);
  if (streams > MAX_STREAMS) {
    throw new InputError(
      `Algorithm 1 takes at most ${MAX_STREAMS} streams, and the problem has ${streams}. Use the fast algorithm.`,
    );
  }
  if (ris && streams ** 4 * elements > MAX_WORK) {
    throw new InputError(
      `with ${streams} streams Algorithm 1 takes at most ${Math.floor(MAX_WORK / streams ** 4)} elements, ` +
        `and the problem has ${elements}. Use the fast algorithm.`,
    );
  }
}

/** Line 2. The paper asks only for a y that makes P1 feasible: the one for equal power on each cell's best beam does. */
function initialize(problem: Problem, ris: boolean, random: Random): Iterate {
  const { channels } = problem;
  const { rxAntennas, txAntennas, elements } = channels;
  const pattern = ris ? { phasesRad: Array.from({ length: elements }, () => 2 * Math.PI * random.uniform()) } : null;
  const cells = usefulCells(problem);
  const effective = effectiveChannels(channels, reflectionOf(pattern));
  const bestBeam = (cell: number): ComplexArray => {
    const channel = embed(effective[cell]!, rxAntennas, txAntennas);
    const { rightSingularVectors } = new SingularValueDecomposition(channel, { autoTranspose: true });
    const beam = Float64Array.from(rightSingularVectors.getColumn(0), (part) => part / Math.sqrt(cells.length));
    return { re: beam.subarray(0, txAntennas), im: beam.subarray(txAntennas) };
  };
  return { precoders: new Map(cells.map((cell) => [cell, bestBeam(cell)])), ris: pattern };
}

/** Update 18 (line 8 of the iteration before), then P1 (line 4). */
function stepPrecoders(problem: Problem, { precoders, ris, path }: Iterate): Iterate {
  const { txAntennas } = problem.channels;
  const receivers = updateReceivers(problem, precoders, reflectionOf(ris, problem.states));
  const next = solveP1(receivers, txAntennas, [...precoders.keys()]);
  const sameHelpers = String([...next.keys()]) === String([...precoders.keys()]);
  return { precoders: next, ris, path: sameHelpers ? path : undefined };
}

/** Update 15 (line 5), P2 (line 6), and the projection to unit modulus (line 7). */
function stepPattern(problem: Problem, iterate: Iterate): Iterate {
  const { precoders, ris } = iterate;
  if (ris === null || precoders.size === 0) return iterate;
  const receivers = updateReceivers(problem, precoders, reflectionOf(ris));
  const { x, path } = maximize(patternProblem(problem, receivers, precoders), iterate.path);
  return { precoders, ris: { phasesRad: toPairs(toComplex(x)).map(([re, im]) => Math.atan2(im, re)) }, path };
}

/** The paper has no discrete surface. Each element takes the state that goes farthest in its phase's direction. */
function quantize(phasesRad: readonly number[], states: readonly Complex[]): RisSetting {
  return {
    states: phasesRad.map((phaseRad) => {
      const [cos, sin] = polar(1, phaseRad);
      const reach = states.map(([re, im]) => re * cos + im * sin);
      return reach.indexOf(Math.max(...reach));
    }),
  };
}

function toPlan(problem: Problem, { precoders, ris }: Iterate): Plan {
  const amplitude = Math.sqrt(problem.powerW);
  const helpers = [...precoders]
    .sort(([a], [b]) => a - b)
    .map(([cell, unit]) => ({
      cell,
      rateBps: 0,
      precoder: toPairs(unit).map(([re, im]): Complex => [re * amplitude, im * amplitude]),
    }));
  const ratesBps = linkRatesBps(problem, { helpers, ris });
  return {
    helpers: helpers.map((helper, stream) => ({
      ...helper,
      rateBps: Math.min(ratesBps[stream]!, problem.spareBps[helper.cell]!),
    })),
    ris,
  };
}

/** A selected cell may end with next to no power. Leaving it out takes nothing from the others. */
function withoutIdleHelpers(problem: Problem, iterate: Iterate): Plan {
  const { helpers } = toPlan(problem, iterate);
  const floorBps = 1e-6 * Math.max(...helpers.map(({ rateBps }) => rateBps));
  const busy = helpers.filter(({ rateBps }) => rateBps > floorBps);
  return toPlan(problem, {
    ...iterate,
    precoders: new Map(busy.map(({ cell }) => [cell, iterate.precoders.get(cell)!])),
  });
}

function distance(a: ComplexArray, b: ComplexArray): number {
  return Math.sqrt(energy(fromPairs(toPairs(a).map(([re, im], index) => [re - b.re[index]!, im - b.im[index]!]))));
}

function describe(problem: Problem, iteration: number, before: Iterate, after: Iterate): Iteration {
  const { helpers } = toPlan(problem, after);
  const off = zeros(problem.channels.txAntennas);
  const moved = (cell: number): number => distance(before.precoders.get(cell) ?? off, after.precoders.get(cell) ?? off);
  return {
    iteration,
    resolvableBps: helpers.reduce((sum, { rateBps }) => sum + rateBps, 0),
    phaseChange: after.ris ? distance(reflectionOf(before.ris)!, reflectionOf(after.ris)!) : 0,
    precoderChange: Math.sqrt(problem.powerW) * usefulCells(problem).reduce((sum, cell) => sum + moved(cell), 0),
    helpers: helpers.map(({ cell }) => cell),
  };
}

/** The last iterate, as line 11 has it, whether or not it was the best. */
export function algorithm1(problem: Problem, options: PaperOptions = {}): Plan {
  const { ris = true, seed = 0, iterations = DEFAULT_ITERATIONS, onIteration } = options;
  checkWork(problem.channels, ris);
  let iterate = initialize(problem, ris && problem.channels.elements > 0, new Random(seed, "algorithm 1"));
  for (let iteration = 1; iteration <= iterations; iteration++) {
    const before = iterate;
    iterate = stepPattern(problem, stepPrecoders(problem, iterate));
    onIteration?.(describe(problem, iteration, before, iterate));
  }
  if (problem.states && iterate.ris && "phasesRad" in iterate.ris) {
    iterate = { ...iterate, ris: quantize(iterate.ris.phasesRad, problem.states) };
    for (let refit = 0; refit < iterations; refit++) iterate = stepPrecoders(problem, iterate);
  }
  return withoutIdleHelpers(problem, iterate);
}
