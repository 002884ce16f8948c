// Scores a plan from any source by equations 1–4, and holds it to the constraints of problem P0 (5b–5g).
import { type Complex, evenStates, polar } from "../model/complex.ts";
import { checkProblem } from "./check-problem.ts";
import { energy, fromPairs } from "./complex-array.ts";
import { type Problem, type RisSetting, survivability } from "./problem.ts";
import { linkRatesBps } from "./rates.ts";

/** A plan with what its author says of it. Any `Solution` is one. */
export interface ClaimedPlan {
  readonly helpers: readonly {
    readonly cell: number;
    readonly precoder: readonly Complex[];
    readonly rateBps?: number;
  }[];
  readonly ris: RisSetting | null;
  /** The pattern's states are the 2^bits evenly spaced ones, and not the problem's. */
  readonly bits?: number;
  readonly resolvableBps?: number;
  readonly survivability?: number;
}

export interface Violation {
  readonly constraint: "cell" | "precoder" | "pattern" | "streams" | "power" | "spare" | "rate" | "total";
  readonly message: string;
}

export interface Score {
  /** `linkBps` is equation 3, and `rateBps` is that, capped at the spare. */
  readonly helpers: readonly { readonly cell: number; readonly linkBps: number; readonly rateBps: number }[];
  readonly resolvableBps: number;
  readonly survivability: number;
  readonly powerW: number;
}

export interface Evaluation {
  readonly violations: readonly Violation[];
  /** Null where the plan does not fit the problem well enough to have rates. */
  readonly score: Score | null;
}

/** Room for a plan that was computed in single precision. */
const POWER_TOLERANCE = 1e-6;
const RATE_TOLERANCE = 1e-5;

/** Room for totals and phases that were rounded to three or four digits. */
const ROUNDING_TOLERANCE = 1e-3;

/** Further past the budget than this, the noise is lost in rounding and rates mean nothing. */
const MAX_SCORED_OVERDRIVE = 1e3;

function bps(rateBps: number): string {
  return `${Math.round(rateBps)} bit/s`;
}

/** Faults that leave no rates to compute. */
function* misfits({ channels, states }: Problem, { helpers, ris, bits }: ClaimedPlan): Generator<Violation> {
  const { neighbours, txAntennas, elements } = channels;
  for (const [index, { cell, precoder }] of helpers.entries()) {
    if (!(Number.isInteger(cell) && cell >= 0 && cell < neighbours)) {
      yield { constraint: "cell", message: `cell ${cell} is unknown: the neighbours are 0 to ${neighbours - 1}` };
    } else if (helpers.findIndex((other) => other.cell === cell) < index) {
      yield { constraint: "cell", message: `cell ${cell} is a helper twice, and may take one stream (5g)` };
    }
    if (precoder.length !== txAntennas) {
      const message = `cell ${cell}'s precoder has ${precoder.length} entries for ${txAntennas} antennas`;
      yield { constraint: "precoder", message };
    }
  }
  if (ris === null) return;
  const { length } = "states" in ris ? ris.states : ris.phasesRad;
  if (length !== elements) {
    yield { constraint: "pattern", message: `the pattern has length ${length}, and the RIS has ${elements} elements` };
  }
  if (!("states" in ris)) return;
  const count = bits === undefined ? states?.length : 2 ** bits;
  const bad = ris.states.findIndex((state) => !(Number.isInteger(state) && state >= 0 && state < (count ?? 0)));
  if (bad < 0) return;
  const fault = count ? `the states are 0 to ${count - 1}` : "the problem has no states: give the bits, or phases";
  yield { constraint: "pattern", message: `element ${bad} is in state ${ris.states[bad]}, and ${fault}` };
}

/** Phases, and evenly spaced states, must be among those that a discrete surface has. */
function* unreachableStates({ states }: Problem, { ris, bits }: ClaimedPlan): Generator<Violation> {
  if (!states || ris === null) return;
  const table = bits === undefined ? states : evenStates(bits);
  const wanted = "states" in ris ? ris.states.map((state) => table[state]) : ris.phasesRad.map((rad) => polar(1, rad));
  const isOff = (z: Complex | undefined): boolean =>
    z !== undefined && !states.some(([re, im]) => Math.hypot(z[0] - re, z[1] - im) <= ROUNDING_TOLERANCE);
  const off = wanted.filter(isOff).length;
  if (off === 0) return;
  const message = `${off} elements, from element ${wanted.findIndex(isOff)}, are in none of the RIS's ${states.length} states`;
  yield { constraint: "pattern", message };
}

function* overBudget({ channels, powerW }: Problem, { helpers }: ClaimedPlan, usedW: number): Generator<Violation> {
  if (helpers.length > channels.txAntennas) {
    yield {
      constraint: "streams",
      message: `${helpers.length} helpers are more than the ${channels.txAntennas} antennas (5c)`,
    };
  }
  if (!(usedW <= powerW * (1 + POWER_TOLERANCE))) {
    yield {
      constraint: "power",
      message: `the precoders take ${Number(usedW.toPrecision(8))} W of a budget of ${powerW} W (5e)`,
    };
  }
}

function* overstated({ spareBps }: Problem, plan: ClaimedPlan, score: Score | null): Generator<Violation> {
  const exceeds = (claimBps: number, limitBps: number, tolerance: number): boolean =>
    claimBps > limitBps * (1 + tolerance) + 1;
  for (const [stream, { cell, rateBps = 0 }] of plan.helpers.entries()) {
    const claim = `cell ${cell}'s rate of ${bps(rateBps)}`;
    const [spare, link] = [spareBps[cell], score?.helpers[stream]?.linkBps];
    if (spare !== undefined && exceeds(rateBps, spare, RATE_TOLERANCE)) {
      yield { constraint: "spare", message: `${claim} is above its spare of ${bps(spare)} (5b)` };
    }
    if (link !== undefined && exceeds(rateBps, link, RATE_TOLERANCE)) {
      yield { constraint: "rate", message: `${claim} is above the ${bps(link)} that its link supports (3)` };
    }
  }
  if (!score) return;
  const { resolvableBps = 0, survivability = 0 } = plan;
  if (exceeds(resolvableBps, score.resolvableBps, ROUNDING_TOLERANCE)) {
    yield {
      constraint: "total",
      message: `the plan claims ${bps(resolvableBps)} and carries ${bps(score.resolvableBps)}`,
    };
  }
  if (survivability > score.survivability + ROUNDING_TOLERANCE) {
    const message = `the plan claims a survivability of ${survivability} and has ${score.survivability.toFixed(4)} (1)`;
    yield { constraint: "total", message };
  }
}

function scoreOf(problem: Problem, plan: ClaimedPlan, powerW: number): Score {
  const states = plan.bits === undefined ? problem.states : evenStates(plan.bits);
  const streams = plan.helpers.map((helper) => ({ ...helper, rateBps: 0 }));
  const helpers = linkRatesBps({ ...problem, states }, { helpers: streams, ris: plan.ris }).map((linkBps, stream) => {
    const { cell } = streams[stream]!;
    return { cell, linkBps, rateBps: Math.min(linkBps, problem.spareBps[cell]!) };
  });
  const resolvableBps = helpers.reduce((sum, { rateBps }) => sum + rateBps, 0);
  return { helpers, resolvableBps, survivability: survivability(resolvableBps, problem.demandBps), powerW };
}

/** The score comes from the precoders and the pattern alone. The plan's own figures are only checked against it. */
export function evaluatePlan(problem: Problem, plan: ClaimedPlan): Evaluation {
  checkProblem(problem);
  const powerW = energy(fromPairs(plan.helpers.flatMap(({ precoder }) => precoder)));
  const unfit = [...misfits(problem, plan)];
  const scorable = unfit.length === 0 && powerW <= MAX_SCORED_OVERDRIVE * problem.powerW;
  const score = scorable ? scoreOf(problem, plan, powerW) : null;
  const broken = [...unreachableStates(problem, plan), ...overBudget(problem, plan, powerW)];
  return { violations: [...unfit, ...broken, ...overstated(problem, plan, score)], score };
}
