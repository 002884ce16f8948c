// A problem as the named arrays of a file, whatever the file's format.

import { LIMITS } from "../model/limits.ts";
import { checkProblem, checkSize } from "../radio/check-problem.ts";
import { type ComplexArray, fromPairs, toPairs } from "../radio/complex-array.ts";
import type { Channels, Problem } from "../radio/problem.ts";
import { InputError } from "../support/errors.ts";
import { someOf } from "../support/text.ts";
import {
  type ArrayFile,
  describeShape,
  type NamedArrays,
  type NumericArray,
  printable,
  type Reals,
} from "./numeric-array.ts";

const REQUIRED = [
  "direct",
  "ris_to_cell",
  "cell_to_ris",
  "spare_bps",
  "demand_bps",
  "bandwidth_hz",
  "power_w",
  "noise_w",
];

/** MATLAB saves an L × Nr × 1 array as L × Nr, and its way to leave something out is []. */
type Dialect = "numpy" | "matlab";

function requireKeys(file: ArrayFile, dialect: Dialect): void {
  const missing = REQUIRED.filter((key) => !file.has(key));
  if (missing.length === 0) return;
  const others = [...file.keys()].filter((key) => !REQUIRED.includes(key));
  const hint = others.length > 0 ? ` (the file has ${someOf(others.map(printable))})` : "";
  const [verb, them] = missing.length > 1 ? ["are", "them under these names"] : ["is", "it under that name"];
  const unpack =
    dialect === "matlab" && missing.length === REQUIRED.length ? ", and a struct's fields with save -struct" : "";
  throw new InputError(`${missing.join(", ")} ${verb} missing${hint}. Save ${them}${unpack}.`);
}

function misshapen(key: string, { shape }: NumericArray, wanted: string): InputError {
  return new InputError(`${key} has shape ${describeShape(shape)}. Give ${wanted}.`);
}

function complex({ re, im }: NumericArray): ComplexArray {
  return { re, im: im ?? re.map(() => 0) };
}

function real(key: string, { re, im }: NumericArray): Reals {
  if (im?.some((part) => part !== 0)) throw new InputError(`${key} is complex. Give real numbers.`);
  return re;
}

/** A row and a column are both vectors. */
function vector(key: string, array: NumericArray, maxLength: number): NumericArray {
  if (array.shape.filter((size) => size > 1).length > 1 || array.re.length > maxLength) {
    throw misshapen(key, array, `a vector of at most ${maxLength} values`);
  }
  return array;
}

/**
 * A `direct` of two axes has lost an axis of size one: the receive axis, which a single-antenna receiver's model leaves
 * out, or the transmit axis, which MATLAB drops when it comes last. The columns of `cell_to_ris` tell which. With
 * one antenna at each end, both arrays may be vectors.
 */
function shapeOfDirect(direct: NumericArray, cellToRis: NumericArray, dialect: Dialect): readonly number[] {
  if (direct.shape.length === 3) return direct.shape;
  if (direct.shape.length === 1 && (cellToRis.shape[1] || 1) === 1) return [direct.re.length, 1, 1];
  if (direct.shape.length === 2) {
    const [neighbours, antennas] = direct.shape as [number, number];
    const withoutRis = cellToRis.re.length === 0;
    const txAntennas = cellToRis.shape[1] || (withoutRis && dialect === "numpy" ? antennas : 1);
    if (txAntennas === antennas) return [neighbours, 1, antennas];
    if (txAntennas === 1 || (withoutRis && dialect === "matlab")) return [neighbours, antennas, 1];
  }
  const hint = `or neighbours × transmit antennas, where cell_to_ris has shape ${describeShape(cellToRis.shape)} (M × Nt)`;
  throw misshapen("direct", direct, `neighbours × receive antennas × transmit antennas, ${hint}`);
}

/** Axes of size one do not change the order of the entries. */
function sameLayout(shape: readonly number[], other: readonly number[]): boolean {
  return String(shape.filter((size) => size !== 1)) === String(other.filter((size) => size !== 1));
}

function readChannels(read: (key: string) => NumericArray, dialect: Dialect): Channels {
  const direct = read("direct");
  // Checked now so that two arrays that are both far too large are never in memory together.
  if (direct.re.length > LIMITS.neighbours * LIMITS.antennas ** 2) {
    throw misshapen("direct", direct, `at most ${LIMITS.neighbours} × ${LIMITS.antennas} × ${LIMITS.antennas}`);
  }
  const cellToRis = read("cell_to_ris");
  const directShape = shapeOfDirect(direct, cellToRis, dialect);
  const [neighbours, rxAntennas, txAntennas] = directShape as [number, number, number];
  checkSize({ neighbours, rxAntennas, txAntennas, elements: 0 });
  const reason = `as direct has shape ${describeShape(directShape)} (L × Nr × Nt)`;

  const elements = cellToRis.re.length / txAntennas;
  const [, columns = 1, ...furtherAxes] = cellToRis.shape;
  if (elements > 0 && (columns !== txAntennas || furtherAxes.length > 0)) {
    throw misshapen("cell_to_ris", cellToRis, `M × ${txAntennas}, ${reason}`);
  }
  const size = { neighbours, rxAntennas, txAntennas, elements };
  checkSize(size);

  const risToCell = read("ris_to_cell");
  const wanted = [neighbours, rxAntennas, elements];
  if (elements + risToCell.re.length > 0 && !sameLayout(risToCell.shape, wanted)) {
    throw misshapen(
      "ris_to_cell",
      risToCell,
      `${describeShape(wanted)}, ${reason} and cell_to_ris has ${elements} rows`,
    );
  }
  return { ...size, direct: complex(direct), risToCell: complex(risToCell), cellToRis: complex(cellToRis) };
}

export function problemFromArrays(file: ArrayFile, dialect: Dialect): Problem {
  requireKeys(file, dialect);
  const read = (key: string): NumericArray => file.get(key)!.numbers();
  const perNeighbour = (key: string, array: NumericArray): number[] =>
    Array.from(real(key, vector(key, array, LIMITS.neighbours)));
  const scalar = (key: string): number => {
    const array = read(key);
    if (array.re.length !== 1) throw misshapen(key, array, "one number");
    return real(key, array)[0]!;
  };
  const optional = (key: string): NumericArray | undefined => {
    const array = file.get(key)?.numbers();
    return dialect === "matlab" && array?.re.length === 0 ? undefined : array;
  };

  const channels = readChannels(read, dialect);
  const states = optional("states");
  const weights = optional("weights");
  const downSpare = optional("down_spare_bps");
  // Numbers under this key, such as a count of neighbours, are not names and are ignored.
  const names = file.get("neighbours")?.texts();
  const problem = {
    channels,
    spareBps: perNeighbour("spare_bps", read("spare_bps")),
    demandBps: scalar("demand_bps"),
    bandwidthHz: scalar("bandwidth_hz"),
    powerW: scalar("power_w"),
    noiseW: scalar("noise_w"),
    ...(states && { states: toPairs(complex(vector("states", states, LIMITS.states))) }),
    ...(weights && { weights: perNeighbour("weights", weights) }),
    ...(optional("down_demand_bps") && { downDemandBps: scalar("down_demand_bps") }),
    ...(downSpare && { downSpareBps: perNeighbour("down_spare_bps", downSpare) }),
    ...(names && names.length > 0 && { neighbourNames: names }),
  };
  checkProblem(problem);
  return problem;
}

export function problemToArrays(problem: Problem): NamedArrays {
  const { channels, states, weights, downDemandBps, downSpareBps, neighbourNames } = problem;
  const { neighbours, rxAntennas, txAntennas, elements } = channels;
  const scalar = (value: number): NumericArray => ({ shape: [], re: Float64Array.of(value) });
  return {
    // These come first, so that a MAT-file that is cut short between two variables always lacks a required one.
    ...(states && { states: { shape: [states.length], ...fromPairs(states) } }),
    ...(weights && { weights: { shape: [neighbours], re: Float64Array.from(weights) } }),
    ...(downDemandBps !== undefined && { down_demand_bps: scalar(downDemandBps) }),
    ...(downSpareBps && { down_spare_bps: { shape: [neighbours], re: Float64Array.from(downSpareBps) } }),
    ...(neighbourNames && { neighbours: [...neighbourNames] }),
    direct: { shape: [neighbours, rxAntennas, txAntennas], ...channels.direct },
    ris_to_cell: { shape: [neighbours, rxAntennas, elements], ...channels.risToCell },
    cell_to_ris: { shape: [elements, txAntennas], ...channels.cellToRis },
    spare_bps: { shape: [neighbours], re: Float64Array.from(problem.spareBps) },
    demand_bps: scalar(problem.demandBps),
    bandwidth_hz: scalar(problem.bandwidthHz),
    power_w: scalar(problem.powerW),
    noise_w: scalar(problem.noiseW),
  };
}
