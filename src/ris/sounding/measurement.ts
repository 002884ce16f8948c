// What a measurement prints: the L × Nr × Nt channel as nested JSON lists, each entry a [real, imaginary] pair.
import { describeShape, printable } from "../../files/numeric-array.ts";
import type { Complex } from "../../model/complex.ts";
import { LIMITS } from "../../model/limits.ts";
import { type ComplexArray, energy, fromPairs } from "../../radio/complex-array.ts";
import { InputError } from "../../support/errors.ts";
import type { Shape } from "./estimate/algebra.ts";

export interface Measurement {
  readonly shape: Shape;
  readonly channel: ComplexArray;
}

const FORM = "Print L × Nr × Nt × 2 nested lists, with [real, imaginary] innermost";

/** Keeps every sum of squares finite. */
const MAX_GAIN = 1e6;

function sizesOf({ neighbours, rxAntennas, txAntennas }: Shape): number[] {
  return [neighbours, rxAntennas, txAntennas, 2];
}

/** Going by the first entry at each depth. */
function outline(value: unknown): number[] {
  const sizes: number[] = [];
  for (let inner = value; Array.isArray(inner) && sizes.length < 7; inner = inner[0]) sizes.push(inner.length);
  return sizes;
}

function checkEntries(value: unknown, sizes: readonly number[], place: readonly number[]): void {
  const size = sizes[place.length];
  const where = `at [${place.join(", ")}]`;
  if (size === undefined) {
    if (typeof value !== "number") throw new InputError(`it printed no number ${where}. ${FORM}.`);
    if (Math.abs(value) > MAX_GAIN) throw new InputError(`it printed ${value} ${where}. Print amplitude gains.`);
  } else if (Array.isArray(value) && value.length === size) {
    for (const [index, inner] of value.entries()) checkEntries(inner, sizes, [...place, index]);
  } else {
    throw new InputError(`it printed no list of ${size} ${where}, unlike its first. ${FORM}.`);
  }
}

/** `form` says what to print, and `forNoSignal` what to print where there is nothing to measure. */
export function parsePrinted(printed: string, form: string, forNoSignal: string): unknown {
  const text = printed.trim();
  if (text === "") throw new InputError(`it printed nothing. ${form}.`);
  // Python and MATLAB write these for numbers that JSON lacks.
  const missing = /^\[[^"]*?\b(nan|inf|infinity|null)\b/i.exec(text);
  if (missing) throw new InputError(`it printed ${missing[1]} for a number. Print finite ones, and ${forNoSignal}.`);
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`it printed "${printable(text)}", which is not JSON. Send everything else to standard error.`);
  }
}

/** `expected` is the shape of the measurements so far. An error's message goes on from "the measurement failed: ". */
export function parseMeasurement(text: string, expected?: Shape): Measurement {
  const value = parsePrinted(text, FORM, "0 for no path");
  const sizes = outline(value);
  const printed = `it printed shape ${describeShape(sizes)}`;
  if (sizes.length === 1) throw new InputError(`${printed}. ${FORM}. For readings in dBm, add --power-only.`);
  if (sizes.length !== 4 || sizes[3] !== 2) throw new InputError(`${printed}. ${FORM}.`);
  const [neighbours, rxAntennas, txAntennas] = sizes as [number, number, number];
  if (expected && sizesOf(expected).join() !== sizes.join()) {
    throw new InputError(`${printed}, after ${describeShape(sizesOf(expected))}. Print the same shape each time.`);
  }
  if (neighbours > LIMITS.neighbours || Math.max(rxAntennas, txAntennas) > LIMITS.antennas) {
    throw new InputError(`${printed}. Give at most ${LIMITS.neighbours} neighbours and ${LIMITS.antennas} antennas.`);
  }
  checkEntries(value, sizes, []);
  const channel = fromPairs((value as Complex[][][]).flat(2));
  if (energy(channel) === 0) throw new InputError("it printed only zeros. Check that the radios send and receive.");
  return { shape: { neighbours, rxAntennas, txAntennas }, channel };
}
