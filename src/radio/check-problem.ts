// Messages name each value by its key in a problem file.
import type { Complex } from "../model/complex.ts";
import { LIMITS } from "../model/limits.ts";
import { InputError } from "../support/errors.ts";
import { quoted } from "../support/text.ts";
import { type ComplexArray, energy } from "./complex-array.ts";
import type { Channels, Problem } from "./problem.ts";

/** Past this, the noise in equation 4 is lost in float64's rounding of the interference. */
const MAX_SNR_DB = 150;

/** Keeps every product of the problem's values finite. */
const MAX_VALUE = 1e30;

/** Allows for a unit modulus that was typed with three digits. */
const MAX_STATE_MODULUS = 1.001;

const MAX_NAME_LENGTH = 256;

type Size = Pick<Channels, "neighbours" | "rxAntennas" | "txAntennas" | "elements">;

/** Refuses a problem that is too large, before anything is allocated for it. */
export function checkSize({ neighbours, rxAntennas, txAntennas, elements }: Size): void {
  checkCount("direct", "neighbours", neighbours, 1, LIMITS.neighbours);
  checkCount("direct", "receive antennas", rxAntennas, 1, LIMITS.antennas);
  checkCount("direct", "transmit antennas", txAntennas, 1, LIMITS.antennas);
  checkCount("cell_to_ris", "elements", elements, 0, LIMITS.elements);
  const entries = neighbours * rxAntennas * (txAntennas + elements) + elements * txAntennas;
  if (entries > LIMITS.channelEntries) {
    throw new InputError(
      `direct, ris_to_cell and cell_to_ris have ${entries} entries, and the limit is ${LIMITS.channelEntries}. ` +
        "Use fewer neighbours, antennas or elements.",
    );
  }
}

function checkCount(key: string, what: string, count: number, min: number, max: number): void {
  if (!(Number.isInteger(count) && count >= min && count <= max)) {
    throw new InputError(`${key} has ${count} ${what}. Give from ${min} to ${max}.`);
  }
}

/** Returns the channel's energy, which is finite only if every entry is. */
function checkChannel(key: string, array: ComplexArray, shape: readonly number[]): number {
  const length = shape.reduce((product, size) => product * size);
  const wrong = [array.re.length, array.im.length].find((actual) => actual !== length);
  if (wrong !== undefined) throw new InputError(`${key} has ${wrong} entries. Give ${shape.join(" × ")}.`);
  const total = energy(array);
  if (total <= MAX_VALUE) return total;

  const bad = array.re.findIndex((re, index) => !Number.isFinite(re) || !Number.isFinite(array.im[index]));
  if (bad < 0) throw new InputError(`${key} has entries that are far too large. Give amplitude gains.`);
  const place = shape.map((size, axis) => {
    const stride = shape.slice(axis + 1).reduce((product, inner) => product * inner, 1);
    return Math.floor(bad / stride) % size;
  });
  const value = Number.isFinite(array.re[bad]) ? array.im[bad] : array.re[bad];
  throw new InputError(`${key}[${place.join(", ")}] is ${value}. Give a finite gain, or 0 for no path.`);
}

function checkNumber(key: string, value: number, min: number, max: number, wanted: string): void {
  if (typeof value === "number" && value >= min && value <= max) return;
  const limit = value > max ? `, up to ${max}` : value > 0 && value < min ? `, from ${min}` : "";
  throw new InputError(`${key} is ${value}. Give ${wanted}${limit}.`);
}

function checkPerNeighbour(
  key: string,
  values: readonly number[],
  neighbours: number,
  max: number,
  wanted: string,
): void {
  if (values.length !== neighbours) {
    throw new InputError(`${key} has ${values.length} values, but direct has ${neighbours} neighbours. Give one each.`);
  }
  for (const [index, value] of values.entries()) checkNumber(`${key}[${index}]`, value, 0, max, wanted);
}

function checkNames(names: readonly string[], neighbours: number): void {
  if (names.length !== neighbours) {
    throw new InputError(
      `neighbours has ${names.length} names, but direct has ${neighbours} neighbours. Give one each.`,
    );
  }
  for (const [index, name] of names.entries()) {
    if (typeof name !== "string" || name === "" || name.length > MAX_NAME_LENGTH) {
      throw new InputError(`neighbours[${index}] is ${quoted(String(name))}. Give 1 to ${MAX_NAME_LENGTH} characters.`);
    }
    if (names.indexOf(name) < index) throw new InputError(`neighbours has ${quoted(name)} twice. Name each once.`);
  }
}

function checkStates(states: readonly Complex[]): void {
  checkCount("states", "entries", states.length, 1, LIMITS.states);
  for (const [index, state] of states.entries()) {
    const modulus = Math.hypot(...state);
    if (!(modulus <= MAX_STATE_MODULUS)) {
      throw new InputError(
        `states[${index}] has modulus ${modulus}. Give complex reflection coefficients of modulus at most 1, not phases.`,
      );
    }
  }
}

/** Throws an `InputError` unless the solver and the rate check can take this problem. One pass over the channels. */
export function checkProblem(problem: Problem): void {
  const { channels, spareBps, demandBps, bandwidthHz, powerW, noiseW, states, weights } = problem;
  const { neighbours, rxAntennas, txAntennas, elements } = channels;
  checkSize(channels);
  const direct = checkChannel("direct", channels.direct, [neighbours, rxAntennas, txAntennas]);
  const risToCell = checkChannel("ris_to_cell", channels.risToCell, [neighbours, rxAntennas, elements]);
  const cellToRis = checkChannel("cell_to_ris", channels.cellToRis, [elements, txAntennas]);
  checkPerNeighbour("spare_bps", spareBps, neighbours, Number.POSITIVE_INFINITY, "zero or more bit/s");
  checkNumber("demand_bps", demandBps, 0, MAX_VALUE, "zero or more bit/s");
  checkNumber("down_demand_bps", problem.downDemandBps ?? 0, 0, MAX_VALUE, "zero or more bit/s");
  if (problem.downSpareBps) {
    checkPerNeighbour(
      "down_spare_bps",
      problem.downSpareBps,
      neighbours,
      Number.POSITIVE_INFINITY,
      "zero or more bit/s",
    );
  }
  checkNumber("bandwidth_hz", bandwidthHz, 1 / MAX_VALUE, MAX_VALUE, "a positive bandwidth in Hz");
  checkNumber("power_w", powerW, 0, MAX_VALUE, "zero or more watts, not dBm");
  checkNumber("noise_w", noiseW, 1 / MAX_VALUE, MAX_VALUE, "a positive power in watts, not dBm");
  if (problem.neighbourNames) checkNames(problem.neighbourNames, neighbours);
  if (states) checkStates(states);
  if (weights) checkPerNeighbour("weights", weights, neighbours, MAX_VALUE, "a weight of zero or more");

  const snrDb = 10 * Math.log10(((direct + risToCell * cellToRis) * powerW) / noiseW);
  if (snrDb > MAX_SNR_DB) {
    throw new InputError(
      `the channels, power_w and noise_w allow an SNR of ${snrDb.toFixed(0)} dB, and the limit is ${MAX_SNR_DB} dB. ` +
        "Check that the channels include path loss and that powers are in watts.",
    );
  }
}

export function checkGuardShare(guardShare: number): void {
  if (typeof guardShare === "number" && guardShare >= 0 && guardShare < 0.5) return;
  throw new InputError(
    `the guard share is ${guardShare}. Give a share of the frame from 0 to below 0.5, so that two slots fit.`,
  );
}
