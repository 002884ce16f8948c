// A proven limit on what any schedule can carry.
import { type Link, waterFillingBound } from "../bound.ts";

/** Covers the rounding of float64. */
const SLACK = 1 + 1e-9;
const BISECTIONS = 40;

/** The most that one direction can carry in a share of the air time. It never falls as the share grows. */
export type Capacity = (share: number) => number;

/**
 * No stream is faster than its link alone on full power, a link has one stream at a time, and `streams` are on the air at
 * once. The fastest links fill that air time first. At most `maxLinks` take part.
 */
export function linkCapacity(
  gains: readonly number[],
  spares: readonly number[],
  streams: number,
  maxLinks: number,
): Capacity {
  const links = gains
    .map((gain, link) => ({ rate: Math.log1p(gain), spare: spares[link]! }))
    .filter(({ rate }) => rate > 0);
  links.sort((a, b) => b.rate - a.rate);
  const largestSpares = links
    .map(({ spare }) => spare)
    .sort((a, b) => b - a)
    .slice(0, maxLinks);
  const reachable = largestSpares.reduce((sum, spare) => sum + spare, 0);
  return (share) => {
    let timeLeft = streams * share;
    let carried = 0;
    for (const { rate, spare } of links) {
      const time = Math.min(share, timeLeft, spare / rate);
      timeLeft -= time;
      carried += time * rate;
    }
    return Math.min(carried, reachable);
  };
}

/** An up slot's streams also share one power budget, so no slot is faster than water-filling with no caps. */
export function withSharedPower(
  capacity: Capacity,
  gains: readonly number[],
  spares: readonly number[],
  streams: number,
): Capacity {
  const uncapped = gains
    .filter((_, link) => spares[link]! > 0)
    .map((gain): Link => ({ gain, spare: Math.log1p(gain), weight: 1 }));
  const slotRate = waterFillingBound(uncapped, streams);
  return (share) => Math.min(capacity(share), share * slotRate);
}

/** The highest level that two directions can share a frame at, given each one's level as a function of its share. */
export function sharedLevelBound(levels: readonly Capacity[]): number {
  const [first, second] = levels;
  if (!first) return Number.POSITIVE_INFINITY;
  if (!second) return SLACK * first(1);
  let low = 0;
  let high = 1;
  for (let round = 0; round < BISECTIONS; round++) {
    const share = (low + high) / 2;
    if (first(share) < second(1 - share)) low = share;
    else high = share;
  }
  // The first level rises with the share and the second falls, so the smaller peaks where they cross, within the bracket.
  return SLACK * Math.min(first(high), second(1 - low));
}
