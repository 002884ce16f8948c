// Where climbs begin: openings from nothing, and swaps from the best candidate so far.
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
/** Finds what each stream wants of the RIS. */
const LOOK: Climb = { precodersOnly: true, softness: 0.03, maxSteps: 0, tolerance: 0 };
/** Only this many links, the most promising, get a beam or a swap of their own. */
const MAX_TARGETS = 24;
/** A new stream starts on this part of an even share of the power. */
const OPENING_SHARE = 0.7;
/** In a swap, a stream below this part of an even share of the value gives up its place. */
const WEAK_SHARE = 0.1;
/** A weaker beam would go unnoticed, and a stronger newcomer's would undo the plan that it joins. */
const MIN_STRENGTH = 0.1;
const MAX_SWAP_STRENGTH = 0.8;

/** What a link would be worth on an even share of the power, undisturbed. */
function promise({ links, maxStreams }: Workspace, link: number): number {
  return worth(links[link]!, Math.log1p(links[link]!.gain / maxStreams));
}

/** The links that promise most, the best first. */
export function targets(space: Workspace): number[] {
  return [...space.links.keys()].sort((a, b) => promise(space, b) - promise(space, a)).slice(0, MAX_TARGETS);
}

/** About as strong as it takes to fill the link's spare on an even share of the power. */
function beamFor(space: Workspace, link: number, maxStrength: number): Beam {
  const { spare, reflectedGain } = space.links[link]!;
  const need = Math.sqrt((Math.expm1(spare) * space.maxStreams) / reflectedGain);
  return { link, strength: Math.max(MIN_STRENGTH, Math.min(maxStrength, need)) };
}

/** A stream on the link's strongest precoder, with its opening share of the power, or less if that fills its spare. */
function openStream(space: Workspace, surface: Surface, link: number): Stream {
  const { precoder, gain } = space.beamform(surface, link);
  const length = Math.sqrt(Math.min(OPENING_SHARE / space.maxStreams, Math.expm1(space.links[link]!.spare) / gain));
  const rate = Math.log1p(gain / space.maxStreams);
  return { link, precoder: precoder.map((part) => part * length), rate, multiplier: 0.5 };
}

/** Streams to the `chosen` links, and to the best of the others under this surface. */
export function openOn(space: Workspace, surface: Surface, chosen: readonly number[] = []): Candidate {
  const worthOf = ({ link, rate }: Stream): number => worth(space.links[link]!, rate);
  const open = (link: number): Stream => openStream(space, surface, link);
  const others =
    chosen.length < space.maxStreams ? [...space.links.keys()].filter((link) => !chosen.includes(link)) : [];
  const ranked = others.map(open).sort((a, b) => worthOf(b) - worthOf(a));
  const streams = [...chosen.map(open), ...ranked].slice(0, space.maxStreams);
  const guess = streams.reduce((sum, stream) => sum + worthOf(stream), 0);
  return space.climb({ surface, streams, value: OPENING_SHARE * guess }, SCREEN);
}

/** The RIS split among the links that promise most. */
export function sharedOpening(space: Workspace): Candidate {
  const chosen = targets(space).slice(0, space.maxStreams);
  return openOn(space, space.aim(chosen.map((link) => beamFor(space, link, 1))), chosen);
}

/** The whole RIS aimed at one link. */
export function aimedOpening(space: Workspace, link: number): Candidate {
  return openOn(space, space.aim([{ link, strength: 1 }]), [link]);
}

/** Streams to a random choice of the links that promise most. */
export function randomOpening(space: Workspace, surface: Surface, random: Random): Candidate {
  const left = targets(space).slice(0, 2 * space.maxStreams);
  const chosen = Array.from({ length: space.maxStreams }, () => left.splice(random.below(left.length), 1)[0]!);
  return openOn(space, surface, chosen);
}

/** Whose place a newcomer might take: a free one (−1) or else the weakest stream's, and that of the stream most like it. */
function placesFor(space: Workspace, streams: readonly Stream[], newcomer: number): Set<number> {
  const rivals = [...streams.keys()].filter((k) => streams[k]!.link !== newcomer);
  const least = (cost: (stream: Stream) => number): number =>
    rivals.toSorted((a, b) => cost(streams[a]!) - cost(streams[b]!))[0] ?? -1;
  return new Set([
    rivals.length < space.maxStreams ? -1 : least(({ link, rate }) => worth(space.links[link]!, rate)),
    least(({ link }) => Math.abs(promise(space, link) - promise(space, newcomer))),
  ]);
}

/** Candidates that each give a fresh stream, and a beam, to one link that is left out or less than half full. */
export function swaps(space: Workspace, best: Candidate, { movingRis }: { movingRis: boolean }): Candidate[] {
  const { streams, value } = space.climb(prune(best, space.links, WEAK_SHARE / space.maxStreams), LOOK);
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
    return space.climb({ surface, streams: [...kept, openStream(space, surface, link)], value }, SCREEN);
  });
}
