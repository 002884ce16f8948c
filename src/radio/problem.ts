import type { Complex } from "../model/complex.ts";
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

/** Equation 1. */
export function survivability(carriedBps: number, demandBps: number): number {
  return demandBps > 0 ? Math.min(1, carriedBps / demandBps) : 1;
}
