// Loads the WebAssembly kernel, whose source is in kernel/.
import { readFileSync } from "node:fs";

/** The kernel's arrays, in the order in which its `address` numbers them. */
export const ARRAYS = [
  "direct",
  "risToCell",
  "cellToRis",
  "ellipse",
  "reflection",
  "field",
  "eigenvector",
  "spares",
  "weights",
  "cells",
  "multipliers",
  "rates",
  "slopes",
  "point",
  "gradient",
  "effective",
] as const;

/** The exports of kernel/index.ts. */
export interface Kernel {
  readonly memory: { readonly buffer: ArrayBuffer };
  reserve(neighbours: number, rx: number, tx: number, elements: number): void;
  address(array: number): number;
  setNoise(noise: number): void;
  measureFeed(): number;
  measurePickup(cell: number): number;
  measureDirect(cell: number): number;
  measureEffective(cell: number): number;
  addBeam(cell: number, strength: number, turnRad: number, accumulate: boolean): void;
  followField(): void;
  turnToPoint(): void;
  light(): void;
  reflectTo(cell: number): void;
  findField(): void;
  climb(
    streams: number,
    withAngles: boolean,
    softness: number,
    maxSteps: number,
    tolerance: number,
    enough: number,
  ): number;
  carried(): number;
}

/** Node has it, but only the DOM's types describe it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Kernel };
};

let instance: Kernel | undefined;
let hasExpired = (): boolean => false;

/** The thread's one kernel. Its climbs stop when `expired` says so. */
export function loadKernel(expired: () => boolean): Kernel {
  hasExpired = expired;
  instance ??= new WebAssembly.Instance(
    new WebAssembly.Module(readFileSync(new URL("../../dist/solver/kernel.wasm", import.meta.url))),
    { climber: { expired: () => hasExpired() } },
  ).exports;
  return instance;
}
