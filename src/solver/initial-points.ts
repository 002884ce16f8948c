// Where climbs begin: initial points for a search from cold, and swaps of helpers in the best candidate so far.
import type { Random } from "../support/random.ts";
import { type Candidate, prune, type Stream, type Surface, worth } from "./candidate.ts";
import type { Beam, Climb, Workspace } from "./workspace.ts";

/** Fits the precoders to a new surface well enough to rank it. */
const SCREEN: Climb = {
  precodersOnly: true,
  softness: 0.1,
  barrier: 0.12,
  maxSteps: 4,
  tolerance: 1e-3,
  nullingRounds: 2,
};
/** Takes no step, and only leaves each stream's gradient by the pattern in the kernel. */
const GRADIENT_ONLY: Climb = { precodersOnly: true, softness: 0.03, maxSteps: 0, tolerance: 0 };
/** Only this many links, the most promising, get a beam or a swap of their own. */
const MAX_TARGETS = 24;
/** A new stream starts on this part of an even share of the power. */
const INITIAL_SHARE = 0.7;
/** In a swap, a stream below this part of an even share of the value gives up its place. */
const WEAK_SHARE = 0.1;
/** A weaker beam has no effect on the pattern, and in a swap a stronger one turns the RIS away from the other streams. */
const MIN_STRENGTH = 0.1;
const MAX_SWAP_STRENGTH = 0.8;

/** What a link would be worth on an even share of the power, with no interference. */
function potential({ links, maxStreams }: Workspace, link: number): number {
  return worth(links[link]!, Math.log1p(links[link]!.gain / maxStreams));
}

/** The links of most potential, the best first. */
export function targets(space: Workspace): number[] {
  return [...space.links.keys()].sort((a, b) => potential(space, b) - potential(space, a)).slice(0, MAX_TARGETS);
}

/** About as strong as it takes to fill the link's spare on an even share of the power. */
function beamFor(space: Workspace, link: number, maxStrength: number): Beam {
  const { spare, reflectedGain } = space.links[link]!;
  const need = Math.sqrt((Math.expm1(spare) * space.maxStreams) / reflectedGain);
  return { link, strength: Math.max(MIN_STRENGTH, Math.min(maxStrength, need)) };
}

/** A stream on the link's strongest precoder, with its initial share of the power, or less if that fills its spare. */
function newStream(space: Workspace, surface: Surface, link: number): Stream {
  const { precoder, gain } = space.beamform(surface, link);
  const length = Math.sqrt(Math.min(INITIAL_SHARE / space.maxStreams, Math.expm1(space.links[link]!.spare) / gain));
  const rate = Math.log1p(gain / space.maxStreams);
  return { link, precoder: precoder.map((part) => part * length), rate, multiplier: 0.5 };
}

/** Streams to the `chosen` links, and to the best of the others under this surface. */
export function initialPointOn(space: Workspace, surface: Surface, chosen: readonly number[] = []): Candidate {
  const worthOf = ({ link, rate }: Stream): number => worth(space.links[link]!, rate);
  const streamTo = (link: number): Stream => newStream(space, surface, link);
  const others =
    chosen.length < space.maxStreams ? [...space.links.keys()].filter((link) => !chosen.includes(link)) : [];
  const ranked = others.map(streamTo).sort((a, b) => worthOf(b) - worthOf(a));
  const streams = [...chosen.map(streamTo), ...ranked].slice(0, space.maxStreams);
  const guess = streams.reduce((sum, stream) => sum + worthOf(stream), 0);
  return space.climb({ surface, streams, value: INITIAL_SHARE * guess }, SCREEN);
}

/** The RIS split among the links of most potential. */
export function sharedPoint(space: Workspace): Candidate {
  const chosen = targets(space).slice(0, space.maxStreams);
  return initialPointOn(space, space.aim(chosen.map((link) => beamFor(space, link, 1))), chosen);
}

/** The whole RIS aimed at one link. */
export function aimedPoint(space: Workspace, link: number): Candidate {
  return initialPointOn(space, space.aim([{ link, strength: 1 }]), [link]);
}

/** Streams to a random choice of the links of most potential. */
export function randomPoint(space: Workspace, surface: Surface, random: Random): Candidate {
  const left = targets(space).slice(0, 2 * space.maxStreams);
  const chosen = Array.from({ length: space.maxStreams }, () => left.splice(random.below(left.length), 1)[0]!);
  return initialPointOn(space, surface, chosen);
}

/**
 * The streams that a new link might replace: the one whose link has the closest potential, and the weakest. While an
 * antenna is free, −1 stands in for the weakest, and means that none is replaced.
 */
function placesFor(space: Workspace, streams: readonly Stream[], newcomer: number): Set<number> {
  const others = [...streams.keys()].filter((k) => streams[k]!.link !== newcomer);
  const least = (cost: (stream: Stream) => number): number =>
    others.toSorted((a, b) => cost(streams[a]!) - cost(streams[b]!))[0] ?? -1;
  return new Set([
    others.length < space.maxStreams ? -1 : least(({ link, rate }) => worth(space.links[link]!, rate)),
    least(({ link }) => Math.abs(potential(space, link) - potential(space, newcomer))),
  ]);
}

/** Candidates that each give a fresh stream, and a beam, to one link that is left out or less than half full. */
export function swaps(space: Workspace, best: Candidate, { movingRis }: { movingRis: boolean }): Candidate[] {
  const { streams, value } = space.climb(prune(best, space.links, WEAK_SHARE / space.maxStreams), GRADIENT_ONLY);
  const changes = targets(space)
    .filter((link) => !streams.some((stream) => stream.link === link && stream.rate > space.links[link]!.spare / 2))
    .flatMap((link) =>
      [...placesFor(space, streams, link)].map((without) => ({
        without,
        beam: beamFor(space, link, MAX_SWAP_STRENGTH),
      })),
    );
  const surfaces = movingRis ? space.reaim(changes) : [];
  return changes.flatMap(({ without, beam: { link } }, index) => {
    if (space.expired()) return [];
    const surface = surfaces[index] ?? best.surface;
    const kept = streams.filter((stream, k) => k !== without && stream.link !== link);
    return space.climb({ surface, streams: [...kept, newStream(space, surface, link)], value }, SCREEN);
  });
}
