import { sum } from "../../model/plan.ts";

/** Whose floors a helper serves first. A cell that has gone quiet has most likely returned to its cable. */
const PRECEDENCE = ["granted", "ungranted", "probing", "quiet"] as const;
export type Standing = (typeof PRECEDENCE)[number];

/** What one cut cell asks of a helper's cable, in one direction. */
export interface Claim {
  readonly standing: Standing;
  readonly floorBps: number;
  /** The most that its radio could bring. */
  readonly ceilingBps: number;
}

/**
 * How much a helper carries for each cut cell. Floors come first, up to its spare. What is then left of the spare, less
 * `keptBackBps`, is shared equally among those whose radios could bring more.
 */
export function admit(claims: ReadonlyMap<string, Claim>, spareBps: number, keptBackBps = 0): Map<string, number> {
  const admitted = new Map<string, number>();
  let leftBps = Math.max(0, spareBps);
  for (const standing of PRECEDENCE) {
    const equals = [...claims].filter(([, claim]) => claim.standing === standing);
    const floorsBps = sum(equals.map(([, claim]) => claim.floorBps));
    const share = floorsBps > leftBps ? leftBps / floorsBps : 1;
    for (const [cell, claim] of equals) admitted.set(cell, claim.floorBps * share);
    leftBps = Math.max(0, leftBps - floorsBps);
  }

  let unclaimedBps = Math.max(0, leftBps - keptBackBps);
  const wanting = [...claims]
    .map(([cell, { floorBps, ceilingBps }]) => ({ cell, moreBps: Math.max(0, ceilingBps - floorBps) }))
    .sort((a, b) => a.moreBps - b.moreBps);
  for (const [index, { cell, moreBps }] of wanting.entries()) {
    const extraBps = Math.min(moreBps, unclaimedBps / (wanting.length - index));
    admitted.set(cell, admitted.get(cell)! + extraBps);
    unclaimedBps -= extraBps;
  }
  return admitted;
}
