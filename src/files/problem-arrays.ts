// A problem as the named arrays of a file, whatever the file's format.

import { LIMITS } from "../model/limits.ts";
import { checkProblem, checkSize } from "../radio/check-problem.ts";
import { type ComplexArray, fromPairs, toPairs } from "../radio/complex-array.ts";
import type { Channels, Problem } from "../radio/problem.ts";
import { InputError } from "../support/errors.ts";
import { type ArrayFile, describeShape, type NumericArray, printable, type Reals } from "./numeric-array.ts";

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
  const hint = others.length > 0 ? ` (the file has ${others.slice(0, 8).map(printable).join(", ")})` : "";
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

function readChannels(read: (key: string) => NumericArray, dialect: Dialect): Channels {
  const shapeOf = ({ shape }: NumericArray): readonly number[] =>
    dialect === "matlab" && shape.length === 2 ? [...shape, 1] : shape;

  const direct = read("direct");
  if (shapeOf(direct).length !== 3)
    throw misshapen("direct", direct, "neighbours × receive antennas × transmit antennas");
  const [neighbours, rxAntennas, txAntennas] = shapeOf(direct) as [number, number, number];
  checkSize({ neighbours, rxAntennas, txAntennas, elements: 0 });
  const reason = `as direct has shape ${describeShape(shapeOf(direct))} (L × Nr × Nt)`;

  const cellToRis = read("cell_to_ris");
  const elements = cellToRis.re.length / txAntennas;
  if (elements > 0 && (cellToRis.shape.length !== 2 || cellToRis.shape[1] !== txAntennas)) {
    throw misshapen("cell_to_ris", cellToRis, `M × ${txAntennas}, ${reason}`);
  }
  const size = { neighbours, rxAntennas, txAntennas, elements };
  checkSize(size);

  const risToCell = read("ris_to_cell");
  const wanted = describeShape([neighbours, rxAntennas, elements]);
  if (elements + risToCell.re.length > 0 && describeShape(shapeOf(risToCell)) !== wanted) {
    throw misshapen("ris_to_cell", risToCell, `${wanted}, ${reason} and cell_to_ris has ${elements} rows`);
  }
  return { ...size, direct: complex(direct), risToCell: complex(risToCell), cellToRis: complex(cellToRis) };
}

export function problemFromArrays(file: ArrayFile, dialect: Dialect): Problem {
  requireKeys(file, dialect);
  const read = (key: string): NumericArray => file.get(key)!();
  const perNeighbour = (key: string, array: NumericArray): number[] =>
    Array.from(real(key, vector(key, array, LIMITS.neighbours)));
  const scalar = (key: string): number => {
    const array = read(key);
    if (array.re.length !== 1) throw misshapen(key, array, "one number");
    return real(key, array)[0]!;
  };
  const optional = (key: string): NumericArray | undefined => {
    const array = file.get(key)?.();
    return dialect === "matlab" && array?.re.length === 0 ? undefined : array;
  };

  const channels = readChannels(read, dialect);
  const [states, weights] = [optional("states"), optional("weights")];
  const downSpare = optional("down_spare_bps");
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
  };
  checkProblem(problem);
  return problem;
}

export function problemToArrays(problem: Problem): Record<string, NumericArray> {
  const { channels, states, weights, downDemandBps, downSpareBps } = problem;
  const { neighbours, rxAntennas, txAntennas, elements } = channels;
  const scalar = (value: number): NumericArray => ({ shape: [], re: Float64Array.of(value) });
  return {
    // These come first, so that a MAT-file that is cut short between two variables always lacks a required one.
    ...(states && { states: { shape: [states.length], ...fromPairs(states) } }),
    ...(weights && { weights: { shape: [neighbours], re: Float64Array.from(weights) } }),
    ...(downDemandBps !== undefined && { down_demand_bps: scalar(downDemandBps) }),
    ...(downSpareBps && { down_spare_bps: { shape: [neighbours], re: Float64Array.from(downSpareBps) } }),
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
