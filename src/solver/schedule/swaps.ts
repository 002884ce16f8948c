// Changes to which helpers share a slot. They do what new slots cannot, once a limit or the guards forbid more slots.
import type { Direction } from "../../model/direction.ts";
import type { Random } from "../../support/random.ts";
import { better } from "../candidate.ts";
import type { CandidateSlot, ScheduleCandidate, SlotStream } from "./candidate.ts";
import { loneStreams, proposals } from "./new-slots.ts";
import type { ScheduleClimb, ScheduleWorkspace } from "./workspace.ts";

/** Fits the precoders and shares to a swap well enough to rank it. */
const SCREEN: ScheduleClimb = { softness: 0.06, maxSteps: 10, tolerance: 1e-3, precodersOnly: true };
const MAX_NEWCOMERS = 3;
/** A newcomer may take the place of this many of a full slot's streams, the least valuable. */
const MAX_PLACES = 2;

type Slots = readonly CandidateSlot[];

/** The slot with `newcomer` in the place of stream `place`, or beside the others if there is no such stream. */
function withStream(slot: CandidateSlot, place: number, newcomer: SlotStream): CandidateSlot {
  const amplitude = slot.direction === "up" ? Math.sqrt(1 / slot.streams.length) : 1;
  const precoder = newcomer.precoder.map((part) => amplitude * part);
  return { ...slot, streams: slot.streams.toSpliced(place, 1, { ...newcomer, precoder }) };
}

function holds({ streams }: CandidateSlot, link: number): boolean {
  return streams.some((stream) => stream.link === link);
}

/** One of the most valuable links that a slot lacks joins it. */
function* joins(
  work: ScheduleWorkspace,
  { slots, prices }: ScheduleCandidate,
  index: number,
  lone: readonly SlotStream[],
): Generator<Slots> {
  const slot = slots[index]!;
  const spares = work.goal.spares[slot.direction];
  const potential = ({ link, rate }: SlotStream): number =>
    prices[slot.direction][link]! * Math.min(slot.share * rate, spares[link]!);
  const newcomers = lone.filter(({ link }) => !holds(slot, link)).sort((a, b) => potential(b) - potential(a));
  const carried = (place: number): number =>
    Math.min(slot.share * slot.streams[place]!.rate, spares[slot.streams[place]!.link]!);
  const places =
    slot.streams.length < work.space.maxStreams
      ? [slot.streams.length]
      : [...slot.streams.keys()].sort((a, b) => carried(a) - carried(b)).slice(0, MAX_PLACES);
  for (const newcomer of newcomers.slice(0, MAX_NEWCOMERS)) {
    for (const place of places) yield slots.with(index, withStream(slot, place, newcomer));
  }
}

/** Two slots each give the other one stream. */
function* exchanges(slots: Slots, first: number, second: number, lone: readonly SlotStream[]): Generator<Slots> {
  const a = slots[first]!;
  const b = slots[second]!;
  for (const fromA of lone.filter(({ link }) => holds(a, link) && !holds(b, link))) {
    for (const fromB of lone.filter(({ link }) => holds(b, link) && !holds(a, link))) {
      const placeInA = a.streams.findIndex(({ link }) => link === fromA.link);
      const placeInB = b.streams.findIndex(({ link }) => link === fromB.link);
      yield slots.with(first, withStream(a, placeInA, fromB)).with(second, withStream(b, placeInB, fromA));
    }
  }
}

function* swapsIn(
  work: ScheduleWorkspace,
  candidate: ScheduleCandidate,
  direction: Direction,
  random: Random,
): Generator<Slots> {
  const { slots, surface } = candidate;
  const lone = loneStreams(work, surface, direction);
  const indices = [...slots.keys()].filter((index) => slots[index]!.direction === direction);
  const [replacement] = proposals(work, candidate, direction, random);
  for (const index of indices) {
    yield* joins(work, candidate, index, lone);
    if (replacement) yield slots.with(index, { ...replacement, share: slots[index]!.share });
    if (work.space.maxStreams === 1) continue;
    for (const other of indices.filter((other) => other > index)) yield* exchanges(slots, index, other, lone);
  }
}

/** The best of the candidate and at most `maxTried` swaps in these directions, which are drawn at random if there are more. */
export function bestSwap(
  work: ScheduleWorkspace,
  candidate: ScheduleCandidate,
  directions: readonly Direction[],
  maxTried: number,
  random: Random,
): ScheduleCandidate {
  const left = directions.flatMap((direction) => [...swapsIn(work, candidate, direction, random)]);
  let best = candidate;
  for (let tried = 0; tried < maxTried && left.length > 0 && !work.isOver(best); tried++) {
    const [slots] = left.splice(random.below(left.length), 1);
    best = better(best, work.climb({ ...candidate, slots: slots! }, SCREEN));
  }
  return best;
}
