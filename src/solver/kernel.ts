// Loads the WebAssembly kernel, whose source is in kernel/, and gives typed access to its memory.
import { readFileSync } from "node:fs";
import type { ComplexArray } from "../radio/complex-array.ts";

const DOUBLES = [
  "direct",
  "ellipse",
  "eigenvector",
  "spares",
  "weights",
  "multipliers",
  "rates",
  "slopes",
  "effective",
  "flowSpares",
  "flowMultipliers",
  "flowSlopes",
  "flowPrices",
  "directionWeights",
] as const;
const SINGLES = ["risToCell", "cellToRis", "reflection", "field", "point", "gradient"] as const;

type Doubles = (typeof DOUBLES)[number];
type Singles = (typeof SINGLES)[number];

/** The functions of kernel/index.ts. */
interface Routines {
  reserve(neighbours: number, rx: number, tx: number, elements: number): void;
  setNoise(noise: number): void;
  /** ‖G̃‖, ‖G‖ and ‖H‖, each from above. */
  measureFeed(): number;
  measurePickup(cell: number): number;
  measureDirect(cell: number): number;
  /** Roughly ‖H + GΦG̃‖, with the precoder that reaches it left in `eigenvector`. */
  measureEffective(cell: number): number;
  /** Sets `reflection` from the angles of `point`. */
  turnToPoint(): void;
  /** Forms ΦG̃ from `reflection`, so that `reflectTo` can form each neighbour's H + GΦG̃. */
  applyReflection(): void;
  reflectTo(cell: number): void;
  clearField(): void;
  /** Sets `field` to the last climb's gradient by φ, less one stream's part unless that is −1. Returns its norm. */
  findField(without: number): number;
  addBeam(cell: number, size: number): void;
  /** Sets the angles of `point` to follow `field`. */
  followField(): void;
  setObjective(streams: number, softness: number, barrier: number): void;
  /** Turns the precoders of `point` away from one another's receivers. */
  steerNulls(): void;
  /** Moves `point` uphill, and returns the objective there. */
  climb(withAngles: boolean, maxSteps: number, tolerance: number, enough: number): number;
  /** Σ weight × min(rate, spare) at `point`. */
  carried(): number;

  /** At a softness of zero, the objective is the sum of what is carried at `flowPrices`. */
  setSchedule(slots: number, frame: number, softness: number, balanceWidth: number): void;
  /** The slot's streams are those of the first neighbours in `cells`. */
  setSlot(index: number, down: boolean, streams: number): void;
  /** Where the root of a slot's share lies in `point`. Its precoders begin four entries later. */
  slotStart(index: number): number;
  /** As `steerNulls`, for the up slot that was set last. */
  steerSlotNulls(index: number): void;
  climbSchedule(withAngles: boolean, maxSteps: number, tolerance: number, enough: number): number;
  slotRate(index: number, stream: number): number;
  /** Sets `field` to the gradient by φ at the end of the last `climbSchedule`. Returns its norm. */
  findScheduleField(): number;
}

/** Each array is a view from its first entry to the end of the kernel's memory. */
export interface Kernel extends Record<Doubles, Float64Array>, Record<Singles, Float32Array> {
  readonly run: Routines;
  readonly cells: Int32Array;
  /** Elements, padded to whole blocks of four. A point's precoders begin here. */
  readonly lanes: number;
}

type Exports = Routines & Record<Doubles | Singles | "cells", { value: number }> & { memory: { buffer: ArrayBuffer } };

/** Node has it, but only the DOM's types describe it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Exports };
};

let instance: Exports | undefined;
let hasExpired = (): boolean => false;

function instantiate(): Exports {
  const binary = readFileSync(new URL("../../dist/solver/kernel.wasm", import.meta.url));
  return new WebAssembly.Instance(new WebAssembly.Module(binary), { climber: { expired: () => hasExpired() } }).exports;
}

/** Clears the thread's one kernel for a problem of this size. Its climbs stop when `expired` says so. */
export function reserveKernel(links: number, rx: number, tx: number, elements: number, expired: () => boolean): Kernel {
  instance ??= instantiate();
  hasExpired = expired;
  const run = instance;
  run.reserve(links, rx, tx, elements);
  const { buffer } = run.memory;
  const kernel = { run, cells: new Int32Array(buffer, run.cells.value), lanes: 4 * Math.ceil(elements / 4) };
  return Object.assign(
    kernel,
    Object.fromEntries(DOUBLES.map((name) => [name, new Float64Array(buffer, run[name].value)])),
    Object.fromEntries(SINGLES.map((name) => [name, new Float32Array(buffer, run[name].value)])),
  ) as unknown as Kernel;
}

/** Where an element's real part lies in a row: four real parts, then their four imaginary parts, and so on. */
export function placeInRow(element: number): number {
  return element + (element & ~3);
}

export function readRow(row: Float32Array, elements: number): ComplexArray {
  const re = new Float32Array(elements);
  const im = new Float32Array(elements);
  for (let m = 0; m < elements; m++) {
    re[m] = row[placeInRow(m)]!;
    im[m] = row[placeInRow(m) + 4]!;
  }
  return { re, im };
}
