// The config as the roles see it: complete, with every default filled in. schema.ts has the file's form.
import { hash } from "node:crypto";
import type { Complex } from "../model/complex.ts";
import type { ConfigFile } from "./schema.ts";

export interface CellConfig {
  readonly id: string;
  readonly xM: number;
  readonly yM: number;
  readonly capacityBps: number;
  /** Stands in until a load is reported. */
  readonly loadBps: number | undefined;
  readonly downLoadBps: number;
  readonly neighbours: readonly string[];
  /** The next nearest cells, which are asked only when the neighbours are cut too. */
  readonly farNeighbours: readonly string[];
  readonly ris: string | undefined;
  readonly priority: number;
}

export interface SurfaceConfig {
  readonly id: string;
  readonly xM: number;
  readonly yM: number;
  /** HOST:PORT of its gRPC controller. */
  readonly controller: string;
  readonly elements: number;
  readonly states: readonly Complex[];
}

export interface Config extends Omit<ConfigFile, "version" | "grid" | "sites" | "cells" | "surfaces"> {
  /** Plan and report, and command nothing. From `run --observe`, and not from the file. */
  readonly observe: boolean;
  readonly cells: ReadonlyMap<string, CellConfig>;
  readonly surfaces: ReadonlyMap<string, SurfaceConfig>;
}

export type Timers = Config["timers"];
export type Radio = Config["radio"];

export function surfaceOf(config: Config, cell: CellConfig): SurfaceConfig | undefined {
  return cell.ris === undefined ? undefined : config.surfaces.get(cell.ris);
}

/** A digest of where a cell and its RIS stand. CSI that was sounded under another digest is void. */
export function geometryOf(config: Config, cell: CellConfig): string {
  const ris = surfaceOf(config, cell);
  return hash("sha256", JSON.stringify([cell.xM, cell.yM, ris?.id, ris?.xM, ris?.yM, ris?.elements])).slice(0, 16);
}

const radioIds = new WeakMap<Radio, string>();

/** A digest of the radio's settings. Plans that were made under another digest are out of date. */
export function radioIdOf({ radio }: Pick<Config, "radio">): string {
  if (!radioIds.has(radio)) radioIds.set(radio, hash("sha256", JSON.stringify(radio)).slice(0, 16));
  return radioIds.get(radio)!;
}

/** Every cell that may ever help this one. */
export function reachOf({ neighbours, farNeighbours }: CellConfig): string[] {
  return [...neighbours, ...farNeighbours];
}

/** The share of the frame that each slot's guard time takes, where a schedule uses more than one slot. */
export function guardShare({ guardUs, frameUs }: Radio): number {
  return guardUs / frameUs;
}

/** Repeated state counts as gone once this much time has passed without it. */
export function staleMs({ repeatMs }: Timers): number {
  return 4 * repeatMs;
}

/** Detectors repeat themselves more often than others, because a dead one's "up" outvotes a cut until it is stale. */
export function linkRepeatMs({ repeatMs }: Timers): number {
  return Math.min(repeatMs, 250);
}
