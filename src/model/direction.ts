/** Up is from a cut cell to its helpers and on to the core network. Down is the way back. */
export const DIRECTIONS = ["up", "down"] as const;
export type Direction = (typeof DIRECTIONS)[number];

export type BothWays<T = number> = Readonly<Record<Direction, T>>;

export const NOTHING: BothWays = { up: 0, down: 0 };

export function bothWays<T>(pick: (direction: Direction) => T): BothWays<T> {
  return { up: pick("up"), down: pick("down") };
}

/** Survivability in both directions: the smaller of the two shares of the demand that are carried, and at most 1. */
export function carriedShare(carriedBps: BothWays, demandBps: BothWays): number {
  const shareOf = (direction: Direction): number =>
    demandBps[direction] > 0 ? carriedBps[direction] / demandBps[direction] : 1;
  return Math.min(1, shareOf("up"), shareOf("down"));
}
