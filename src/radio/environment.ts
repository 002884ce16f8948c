/** The radio surroundings that channels are drawn from: the paper's Table I, and what it leaves out. */
export interface Environment {
  /** N, at every cell. */
  readonly antennas: number;
  /** Nr, where cells receive on another number of antennas than they send on. */
  readonly rxAntennas?: number;
  /** M */
  readonly elements: number;
  /** L */
  readonly neighbours: number;
  /** C0, of each cable. */
  readonly capacityBps: number;
  readonly bandwidthHz: number;
  readonly powerW: number;
  readonly noiseW: number;
  readonly carrierHz: number;
  /** d0, between adjacent cells of the grid. */
  readonly spacingM: number;
  /** κ, on the links to and from a RIS. */
  readonly ricianDb: number;
  /** On the links between cells, beyond their path loss. */
  readonly extraLossDb: number;
  /** From a cell to its RIS. */
  readonly risDistanceM: number;
  /** Path-loss exponent to and from a RIS. */
  readonly risExponent: number;
  /** Path-loss exponent between cells. */
  readonly directExponent: number;
}

const TABLE_I: Environment = {
  antennas: 4,
  elements: 512,
  neighbours: 7,
  capacityBps: 1e9,
  bandwidthHz: 1e9,
  powerW: 5,
  noiseW: 1e-12,
  carrierHz: 28e9,
  spacingM: 100,
  ricianDb: 9,
  extraLossDb: 0,
  risDistanceM: 10,
  risExponent: 2,
  directExponent: 3.1,
};

export const PRESET_NAMES = ["paper", "blocked"] as const;

export type PresetName = (typeof PRESET_NAMES)[number];

export const PRESETS: Readonly<Record<PresetName, Environment>> = {
  /** As printed. The direct links alone then carry the whole demand. */
  paper: TABLE_I,
  /** Two parameters fitted to the paper's headline, 58% → 72%: a fit, not a reproduction. */
  blocked: { ...TABLE_I, extraLossDb: 18, risDistanceM: 50 },
};
