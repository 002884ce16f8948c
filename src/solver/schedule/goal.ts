// What the search for a schedule aims at: a problem's demands and spares in the kernel's units, and its bound.
import { type BothWays, bothWays, DIRECTIONS, type Direction } from "../../model/direction.ts";
import { LIMITS } from "../../model/limits.ts";
import { demandOf, type Problem, sparesOf } from "../../radio/problem.ts";
import type { Workspace } from "../workspace.ts";
import { type Capacity, linkCapacity, sharedLevelBound, withSharedPower } from "./bound.ts";

export interface SlotLimits {
  /** In each direction. */
  readonly maxSlots: number;
  readonly guardShare: number;
}

export interface Goal extends SlotLimits {
  /** The directions that have demand and can carry some of it. */
  readonly directions: readonly Direction[];
  /** In nats, and scaled so that a schedule that meets them needs no improving. Zero for any other direction. */
  readonly demands: BothWays;
  /** By link, in nats. */
  readonly spares: BothWays<readonly number[]>;
  /** No schedule's survivability can exceed this. */
  readonly upperBound: number;
}

/** Spares are capped at this many times their link's best rate. No link can fill that, and it keeps them finite. */
const MAX_SPARE_RATIO = 100;

export function goalOf(problem: Problem, { links, maxStreams }: Workspace, limits: SlotLimits): Goal {
  const natsPerBit = Math.LN2 / problem.bandwidthHz;
  const gains = links.map(({ gain }) => gain);
  const demands = bothWays((direction) => natsPerBit * demandOf(problem, direction));
  const spares = bothWays((direction) =>
    links.map(({ cell, gain }) =>
      demands[direction] > 0
        ? Math.min(natsPerBit * sparesOf(problem, direction)[cell]!, MAX_SPARE_RATIO * Math.log1p(gain))
        : 0,
    ),
  );
  const maxLinks = Math.min(LIMITS.slots, limits.maxSlots) * maxStreams;
  const levels = bothWays((direction): Capacity => {
    const byLinks = linkCapacity(gains, spares[direction], maxStreams, maxLinks);
    const capacity = direction === "up" ? withSharedPower(byLinks, gains, spares.up, maxStreams) : byLinks;
    return (share) => capacity(share) / demands[direction];
  });
  const wanted = DIRECTIONS.filter((direction) => demands[direction] > 0);
  const directions = wanted.filter((direction) => levels[direction](1) > 0);
  const target = Math.min(1, sharedLevelBound(directions.map((direction) => levels[direction])));
  return {
    ...limits,
    directions,
    demands: bothWays((direction) => (directions.includes(direction) ? target * demands[direction] : 0)),
    spares,
    upperBound: directions.length < wanted.length ? 0 : target,
  };
}
