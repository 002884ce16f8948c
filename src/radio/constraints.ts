// The checks that plans and schedules have in common. Numbers in messages are those of the paper's constraints.
import { type Complex, evenStates, polar } from "../model/complex.ts";
import type { Problem, RisSetting } from "./problem.ts";

export interface ClaimedHelper {
  readonly cell: number;
  readonly precoder: readonly Complex[];
  readonly rateBps?: number;
}

export interface ClaimedPattern {
  readonly ris: RisSetting | null;
  /** The pattern's states are the 2^bits evenly spaced ones, and not the problem's. */
  readonly bits?: number;
}

export interface Violation {
  readonly constraint: "cell" | "precoder" | "pattern" | "streams" | "power" | "spare" | "rate" | "total" | "frame";
  readonly message: string;
}

/** Room for a plan that was computed in single precision. */
export const BUDGET_TOLERANCE = 1e-6;
const RATE_TOLERANCE = 1e-5;

/** Room for totals and phases that were rounded to three or four digits. */
const ROUNDING_TOLERANCE = 1e-3;

/** Further past the power budget than this, the noise is lost in rounding and rates mean nothing. */
export const MAX_SCORED_OVERDRIVE = 1e3;

function bps(rateBps: number): string {
  return `${Math.round(rateBps)} bit/s`;
}

function exceeds(claimBps: number, limitBps: number, tolerance: number): boolean {
  return claimBps > limitBps * (1 + tolerance) + 1;
}

/** The problem with the states that the pattern's indices refer to. */
export function withClaimedStates(problem: Problem, { bits }: ClaimedPattern): Problem {
  return bits === undefined ? problem : { ...problem, states: evenStates(bits) };
}

/** Faults of streams that are on the air together, which leave no rates to compute. `antennas` are each sender's. */
export function* streamMisfits(
  { channels: { neighbours } }: Problem,
  helpers: readonly ClaimedHelper[],
  antennas: number,
): Generator<Violation> {
  for (const [index, { cell, precoder }] of helpers.entries()) {
    if (!(Number.isInteger(cell) && cell >= 0 && cell < neighbours)) {
      yield { constraint: "cell", message: `cell ${cell} is unknown: the neighbours are 0 to ${neighbours - 1}` };
    } else if (helpers.findIndex((other) => other.cell === cell) < index) {
      yield { constraint: "cell", message: `cell ${cell} is a helper twice, and may take one stream (5g)` };
    }
    if (precoder.length !== antennas) {
      const message = `cell ${cell}'s precoder has ${precoder.length} entries for ${antennas} antennas`;
      yield { constraint: "precoder", message };
    }
  }
}

/** Faults of a pattern that leave no rates to compute. */
export function* patternMisfits(
  { channels: { elements }, states }: Problem,
  { ris, bits }: ClaimedPattern,
): Generator<Violation> {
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
export function* unreachableStates({ states }: Problem, { ris, bits }: ClaimedPattern): Generator<Violation> {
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

export function* tooManyStreams({ channels: { txAntennas } }: Problem, streams: number): Generator<Violation> {
  if (streams <= txAntennas) return;
  yield { constraint: "streams", message: `${streams} helpers are more than the ${txAntennas} antennas (5c)` };
}

/** `subject` begins the message, and ends with its verb. */
export function* overPower({ powerW }: Problem, subject: string, usedW: number): Generator<Violation> {
  if (usedW <= powerW * (1 + BUDGET_TOLERANCE)) return;
  yield {
    constraint: "power",
    message: `${subject} ${Number(usedW.toPrecision(8))} W of a budget of ${powerW} W (5e)`,
  };
}

export function* overSpare(subject: string, claimBps: number, spareBps: number | undefined): Generator<Violation> {
  if (spareBps === undefined || !exceeds(claimBps, spareBps, RATE_TOLERANCE)) return;
  yield { constraint: "spare", message: `${subject} of ${bps(claimBps)} is above its spare of ${bps(spareBps)} (5b)` };
}

export function* overLink({ cell, rateBps = 0 }: ClaimedHelper, linkBps: number | undefined): Generator<Violation> {
  if (linkBps === undefined || !exceeds(rateBps, linkBps, RATE_TOLERANCE)) return;
  const message = `cell ${cell}'s rate of ${bps(rateBps)} is above the ${bps(linkBps)} that its link supports (3)`;
  yield { constraint: "rate", message };
}

export function* overTotal(subject: string, claimBps: number | undefined, carriedBps: number): Generator<Violation> {
  if (claimBps === undefined || !exceeds(claimBps, carriedBps, ROUNDING_TOLERANCE)) return;
  yield { constraint: "total", message: `${subject} claims ${bps(claimBps)} and carries ${bps(carriedBps)}` };
}

export function* overSurvivability(subject: string, claim: number | undefined, actual: number): Generator<Violation> {
  if (claim === undefined || !(claim > actual + ROUNDING_TOLERANCE)) return;
  yield {
    constraint: "total",
    message: `${subject} claims a survivability of ${claim} and has ${actual.toFixed(4)} (1)`,
  };
}
