import type { Complex } from "../model/complex.ts";
import { bothWays, carriedShare, type Direction } from "../model/direction.ts";
import type { ComplexArray } from "./complex-array.ts";

/** One cut cell's CSI: amplitude gains to its L neighbours, directly and by way of a RIS. */
export interface Channels {
  /** L */
  readonly neighbours: number;
  /** Nr, at each neighbour. */
  readonly rxAntennas: number;
  /** Nt, at the cut cell. */
  readonly txAntennas: number;
  /** M; zero for a cell with no RIS. */
  readonly elements: number;
  /** H: L × Nr × Nt. */
  readonly direct: ComplexArray;
  /** G: L × Nr × M. */
  readonly risToCell: ComplexArray;
  /** G̃: M × Nt. */
  readonly cellToRis: ComplexArray;
}

export interface Problem {
  readonly channels: Channels;
  /** Who the neighbours are, in the order of the channels. The solver does not use them. */
  readonly neighbourNames?: readonly string[];
  /** One per neighbour; may be zero or infinite. */
  readonly spareBps: readonly number[];
  readonly demandBps: number;
  /** What must reach the cut cell. Only a schedule carries it. The default is 0. */
  readonly downDemandBps?: number;
  /** One per neighbour. The default is `spareBps`. */
  readonly downSpareBps?: readonly number[];
  readonly bandwidthHz: number;
  readonly powerW: number;
  readonly noiseW: number;
  /** The reflection coefficients that an element can take. Absent: any phase, at modulus 1. */
  readonly states?: readonly Complex[];
  /** One per neighbour: the objective becomes Σ weight × carried rate. */
  readonly weights?: readonly number[];
}

export interface Helper {
  /** Indexes the problem's neighbours. */
  readonly cell: number;
  readonly rateBps: number;
  /** Nt entries, in √W. */
  readonly precoder: readonly Complex[];
}

/** An index into the problem's `states` for each element, or a phase for each where it has none. */
export type RisSetting = { readonly states: readonly number[] } | { readonly phasesRad: readonly number[] };

export interface Plan {
  readonly helpers: readonly Helper[];
  /** Null drops the reflected path. */
  readonly ris: RisSetting | null;
}

export interface Solution extends Plan {
  /** R = Σ min(rate, spare), unweighted. */
  readonly resolvableBps: number;
  readonly survivability: number;
  /** No plan's (weighted) sum can exceed this. */
  readonly upperBoundBps: number;
}

/** A share of the air time, and at most Nt streams that all go one way. */
export interface Slot {
  readonly direction: Direction;
  readonly share: number;
  /** A rate is what is sent while the slot is on the air. In a down slot, a precoder is the helper's, of Nr entries. */
  readonly helpers: readonly Helper[];
}

/** Slots that fill at most one frame, under one pattern. */
export interface Schedule {
  readonly slots: readonly Slot[];
  readonly ris: RisSetting | null;
}

export interface Carried {
  readonly upBps: number;
  readonly downBps: number;
  /** The smaller of the two directions' carried ÷ demand, and at most 1. */
  readonly survivability: number;
}

export interface ScheduleSolution extends Schedule, Carried {
  /** No schedule's survivability can exceed this, within the same limit on slots. */
  readonly upperBound: number;
}

export function demandOf({ demandBps, downDemandBps = 0 }: Problem, direction: Direction): number {
  return direction === "up" ? demandBps : downDemandBps;
}

export function sparesOf({ spareBps, downSpareBps = spareBps }: Problem, direction: Direction): readonly number[] {
  return direction === "up" ? spareBps : downSpareBps;
}

/** What guards leave of the frame for this many slots. A lone slot needs no guard. */
export function frameShare(slots: number, guardShare: number): number {
  return slots > 1 ? 1 - slots * guardShare : 1;
}

/** By cell: Σ share × rate in one direction. */
export function sentByCell(slots: readonly Slot[], direction: Direction): Map<number, number> {
  const sentBps = new Map<number, number>();
  for (const { share, helpers } of slots.filter((slot) => slot.direction === direction)) {
    for (const { cell, rateBps } of helpers) sentBps.set(cell, (sentBps.get(cell) ?? 0) + share * rateBps);
  }
  return sentBps;
}

/** Slows all of a helper's streams in one direction alike, where together they would exceed its spare. */
export function withinSpares(problem: Problem, slots: readonly Slot[]): Slot[] {
  const sentBps = bothWays((direction) => sentByCell(slots, direction));
  return slots.map(({ direction, share, helpers }) => ({
    direction,
    share,
    helpers: helpers.map((helper) => {
      const sent = sentBps[direction].get(helper.cell)!;
      const spare = sparesOf(problem, direction)[helper.cell]!;
      return sent > spare ? { ...helper, rateBps: (helper.rateBps * spare) / sent } : helper;
    }),
  }));
}

/** What a schedule carries at the rates that it states. */
export function carriedBy(problem: Problem, { slots }: Pick<Schedule, "slots">): Carried {
  const totalBps = { up: 0, down: 0 };
  for (const { direction, share, helpers } of slots) {
    for (const { rateBps } of helpers) totalBps[direction] += share * rateBps;
  }
  const demandBps = bothWays((direction) => demandOf(problem, direction));
  return { upBps: totalBps.up, downBps: totalBps.down, survivability: carriedShare(totalBps, demandBps) };
}

/** Equation 1. */
export function survivability(carriedBps: number, demandBps: number): number {
  return demandBps > 0 ? Math.min(1, carriedBps / demandBps) : 1;
}
