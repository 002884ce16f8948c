/** The largest inputs that any file or message may describe. */
export const LIMITS = {
  antennas: 16,
  neighbours: 64,
  /** Slots of one schedule, in both directions together. */
  slots: 16,
  elements: 65_536,
  /** States of one RIS element, so that a pattern takes one byte per element. */
  states: 256,
  bits: 4,
  /** Complex entries in one cell's three channels together. */
  channelEntries: 2 ** 23,
  cells: 10_000,
} as const;

/** A load this many times the cable's capacity is a wrong unit or a wrapped counter. */
export const ABSURD_LOAD = 10;
