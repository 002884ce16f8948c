// Where slots come from: a first set that reaches every link, and then column generation at the links' prices.
import type { Direction } from "../../model/direction.ts";
import { sum } from "../../model/plan.ts";
import type { Random } from "../../support/random.ts";
import type { Surface } from "../candidate.ts";
import { type CandidateSlot, type Prices, type ScheduleCandidate, type SlotStream, worthAt } from "./candidate.ts";
import type { ScheduleWorkspace } from "./workspace.ts";

const PRICING_STEPS = 6;
/** A stream that adds less than this share of its slot's worth is dropped from it. */
const IDLE_SHARE = 0.01;
/**
 * A new slot joins if its priced rate is this share of that of the slots in use. It need not match them, because the
 * pattern has been fitted to them and not yet to it.
 */
const MIN_WORTH = 0.97;
/** The share of the frame that a new slot starts on. */
const TRIAL_SHARE = 0.03;
/** A slot with the links of another is a copy, unless it is worth more by this factor. */
const COPY_WORTH = 1.01;
/** In each direction and round. */
const MAX_NEW_SLOTS = 2;
/** Only this many links, the most valuable, are offered new slots in a round. */
const MAX_LEADS = 8;

function slotOf(direction: Direction, streams: readonly SlotStream[]): CandidateSlot {
  return { direction, share: TRIAL_SHARE, streams };
}

/** A stream for each link that has spare, with the rate that it has alone. */
export function loneStreams(work: ScheduleWorkspace, surface: Surface, direction: Direction): SlotStream[] {
  const links = [...work.space.links.keys()].filter((link) => work.goal.spares[direction][link]! > 0);
  return links.map((link) => work.strongestStream(surface, direction, link)).filter(({ rate }) => rate > 0);
}

/** These streams in one slot, fitted to the prices, less those that the fit leaves idle. */
function fitSlot(work: ScheduleWorkspace, surface: Surface, slot: CandidateSlot, prices: Prices): CandidateSlot {
  if (slot.streams.length === 1) return slot;
  const fitted = work.climbAtPrices(surface, slot, prices, PRICING_STEPS);
  const least = IDLE_SHARE * worthAt(prices, fitted);
  return {
    ...fitted,
    streams: fitted.streams.filter(({ link, rate }) => prices[slot.direction][link]! * rate >= least),
  };
}

/** Every link alone, and in groups as large as the antennas allow, under the best shares. */
export function firstSlots(work: ScheduleWorkspace, surface: Surface): ScheduleCandidate {
  const { goal, space } = work;
  const slots: CandidateSlot[] = [];
  for (const direction of goal.directions) {
    const spares = goal.spares[direction];
    const potential = ({ link, rate }: SlotStream): number => Math.min(rate, spares[link]!);
    const streams = loneStreams(work, surface, direction).sort((a, b) => potential(b) - potential(a));
    // At these prices no stream of a group is left idle.
    const even = spares.map(() => 0);
    for (const stream of streams) even[stream.link] = potential(stream) / stream.rate;
    slots.push(...streams.map((stream) => slotOf(direction, [stream])));
    for (let first = 0; first + 1 < streams.length && space.maxStreams > 1; first += space.maxStreams) {
      const group = slotOf(direction, streams.slice(first, first + space.maxStreams));
      slots.push(work.climbAtPrices(surface, group, { up: even, down: even }, 2));
    }
  }
  return work.withBestShares(work.candidateOf(surface, slots));
}

function linksOf({ streams }: CandidateSlot): string {
  return streams
    .map(({ link }) => link)
    .sort()
    .join();
}

/** Slots that each take one promising link, and partners drawn with a bias toward the promising. The best come first. */
export function proposals(
  work: ScheduleWorkspace,
  { surface, prices }: ScheduleCandidate,
  direction: Direction,
  random: Random,
): CandidateSlot[] {
  const worth = ({ link, rate }: SlotStream): number => prices[direction][link]! * rate;
  const streams = loneStreams(work, surface, direction).sort((a, b) => worth(b) - worth(a));
  const leads = streams.slice(0, MAX_LEADS).filter((stream) => worth(stream) > IDLE_SHARE * worth(streams[0]!));
  const slots = new Map<string, CandidateSlot>();
  for (const lead of leads) {
    const partners = leads
      .filter((stream) => stream !== lead)
      .map((stream) => ({ stream, draw: worth(stream) * random.uniform() }))
      .sort((a, b) => b.draw - a.draw)
      .slice(0, work.space.maxStreams - 1);
    const slot = slotOf(direction, [lead, ...partners.map(({ stream }) => stream)]);
    slots.set(linksOf(slot), slot);
  }
  const fitted = [...slots.values()].map((slot) => fitSlot(work, surface, slot, prices));
  return fitted.sort((a, b) => worthAt(prices, b) - worthAt(prices, a));
}

/** The proposals that could compete with the slots in use, and are no copies of them or of each other. */
function newSlotsIn(
  work: ScheduleWorkspace,
  candidate: ScheduleCandidate,
  direction: Direction,
  random: Random,
): CandidateSlot[] {
  const room = Math.min(MAX_NEW_SLOTS, work.roomFor(candidate, direction));
  if (room === 0) return [];
  const { prices, slots } = candidate;
  const meanWorth = sum(slots.map((slot) => slot.share * worthAt(prices, slot))) / sum(slots.map(({ share }) => share));
  const known = slots.filter((slot) => slot.direction === direction);
  const chosen: CandidateSlot[] = [];
  for (const slot of proposals(work, candidate, direction, random)) {
    const worth = worthAt(prices, slot);
    if (chosen.length === room || !(worth > MIN_WORTH * meanWorth)) break;
    const isCopy = (other: CandidateSlot): boolean =>
      linksOf(other) === linksOf(slot) && worth <= COPY_WORTH * worthAt(prices, other);
    if (![...known, ...chosen].some(isCopy)) chosen.push(slot);
  }
  return chosen;
}

/** The candidate with the slots that its prices call for, each on a small share for a climb to try. */
export function withNewSlots(work: ScheduleWorkspace, candidate: ScheduleCandidate, random: Random): ScheduleCandidate {
  const added = work.goal.directions.flatMap((direction) => newSlotsIn(work, candidate, direction, random));
  return { ...candidate, slots: [...candidate.slots, ...added] };
}
