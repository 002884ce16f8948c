// What a measurement prints under --power-only: one JSON list, with the power that each neighbour receives, in dBm.
import { LIMITS } from "../../../model/limits.ts";
import { InputError } from "../../../support/errors.ts";
import { quoted } from "../../../support/text.ts";
import { parsePrinted } from "../measurement.ts";

/** In dBm, one for each neighbour. */
export type Readings = readonly number[];

const FORM = "Print one list, with a reading in dBm for each neighbour, such as [-71, -84.5]";
/** Far below thermal noise in a millihertz. */
const MIN_DBM = -300;
/** A received power in watts or milliwatts lies between 0 and this. Readings in dBm hardly ever all do. */
const MAX_LINEAR_READING = 0.01;

export function wattsOf(dBm: number): number {
  return 10 ** (dBm / 10 - 3);
}

export function dBmOf(watts: number): number {
  return 10 * Math.log10(watts) + 30;
}

function checkReading(reading: unknown, neighbour: number, sentW: number): number {
  const printed = `it printed ${quoted(JSON.stringify(reading))} for neighbour ${neighbour}`;
  if (typeof reading !== "number" || reading < MIN_DBM) throw new InputError(`${printed}. ${FORM}.`);
  if (wattsOf(reading) > sentW) {
    const sent = `the ${dBmOf(sentW).toFixed(1)} dBm that the cell sends`;
    throw new InputError(`${printed}, which is more than ${sent}. Print dBm at the antenna, and check --power-w.`);
  }
  return reading;
}

function looksLinear(readings: Readings): boolean {
  return Math.min(...readings) >= 0 && Math.max(...readings) > 0 && Math.max(...readings) < MAX_LINEAR_READING;
}

export function parseReadings(text: string, first: Readings | undefined, sentW: number): Readings {
  const value = parsePrinted(text, FORM, "the receiver's floor for no signal");
  if (!Array.isArray(value) || value.length === 0) throw new InputError(`it printed ${quoted(text.trim())}. ${FORM}.`);
  if (value.length > LIMITS.neighbours) {
    throw new InputError(`it printed ${value.length} readings. Give at most ${LIMITS.neighbours} neighbours.`);
  }
  if (first && value.length !== first.length) {
    throw new InputError(`it printed ${value.length} readings, after ${first.length}. Print as many each time.`);
  }
  const readings = value.map((reading, neighbour) => checkReading(reading, neighbour, sentW));
  if (first === undefined && looksLinear(readings)) {
    throw new InputError(`it printed ${quoted(text.trim())}, which looks like watts or milliwatts. ${FORM}.`);
  }
  return readings;
}
