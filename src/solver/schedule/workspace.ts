// The operations that the search for a schedule is made of, on a problem that the kernel holds.
import { DIRECTIONS, type Direction } from "../../model/direction.ts";
import { LIMITS } from "../../model/limits.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import { frameShare } from "../../radio/problem.ts";
import { ENOUGH, type Surface } from "../candidate.ts";
import { readRow } from "../kernel.ts";
import type { Workspace } from "../workspace.ts";
import type { CandidateSlot, Prices, ScheduleCandidate, SlotStream } from "./candidate.ts";
import type { Goal } from "./goal.ts";
import { bestShares } from "./shares.ts";

export interface ScheduleClimb {
  /** Each cap is smoothed into a soft minimum. This is the width of its bend, as a share of the spare. */
  readonly softness: number;
  readonly maxSteps: number;
  /** Steps that add less than this share of the value end the climb. */
  readonly tolerance: number;
  /** Shifts each soft minimum by its cap's Lagrange multiplier, so that the peak lies on the cap. Only for use near a peak. */
  readonly settled?: boolean;
  /** Holds the surface still, as a pattern of states always is. */
  readonly precodersOnly?: boolean;
}

/** A slot's precoders begin this many entries after the root of its share. */
const PRECODER_OFFSET = 4;
/** A down precoder's amplitude is the sine of a variable, and has no gradient at full power. So a climb starts below that. */
const MAX_START_AMPLITUDE = 0.999;
/** The bend between the two directions is this wide, as a share of the softness times the value. */
const BALANCE_WIDTH = 0.5;

function lengthOf(parts: readonly number[]): number {
  return Math.sqrt(parts.reduce((sum, part) => sum + part * part, 0));
}

export class ScheduleWorkspace {
  readonly space: Workspace;
  readonly goal: Goal;

  constructor(space: Workspace, goal: Goal) {
    this.space = space;
    this.goal = goal;
    const { flowSpares, directionWeights } = space.kernel;
    flowSpares.set([...goal.spares.up, ...goal.spares.down]);
    directionWeights.set(
      DIRECTIONS.map((direction) => (goal.demands[direction] > 0 ? 1 / goal.demands[direction] : 0)),
    );
  }

  isOver({ value }: ScheduleCandidate): boolean {
    return value >= ENOUGH || this.space.expired();
  }

  /** How many more slots the candidate may have in a direction. */
  roomFor({ slots }: ScheduleCandidate, direction: Direction): number {
    const used = slots.filter((slot) => slot.direction === direction).length;
    return Math.max(0, Math.min(this.goal.maxSlots - used, LIMITS.slots - slots.length));
  }

  /** Slots whose rates are not known yet, with every cap's multiplier halfway. */
  candidateOf(surface: Surface, slots: readonly CandidateSlot[]): ScheduleCandidate {
    const { spares } = this.goal;
    const multipliers = new Array<number>(2 * this.space.links.length + 1).fill(0.5);
    return {
      surface,
      slots,
      value: 1,
      prices: { up: spares.up.map(() => 0), down: spares.down.map(() => 0) },
      multipliers,
    };
  }

  /** A stream on the link's strongest precoder, with the rate that it has alone. */
  strongestStream(surface: Surface, direction: Direction, link: number): SlotStream {
    const { precoder, gain } = this.space.beamform(surface, link);
    return { link, precoder: direction === "up" ? precoder : this.#reverse(link, precoder), rate: Math.log1p(gain) };
  }

  /** Moves the surface, the precoders and the shares uphill together. Its value is that of the best shares afterwards. */
  climb(candidate: ScheduleCandidate, climb: ScheduleClimb): ScheduleCandidate {
    const { kernel, links, channels, states } = this.space;
    const { run, flowMultipliers, flowSlopes, flowPrices } = kernel;
    const { slots, value } = candidate;
    const withAngles = candidate.surface instanceof Float32Array && kernel.lanes > 0 && !climb.precodersOnly;
    const streams = slots.flatMap((slot) => slot.streams);
    if (withAngles) kernel.point.set(candidate.surface);
    else for (const { link } of streams) channels.form(candidate.surface, link);
    for (const [index, slot] of slots.entries()) this.#writeSlot(index, slot);
    for (const [index, multiplier] of candidate.multipliers.entries()) {
      flowMultipliers[index] = climb.settled ? Math.min(0.99, Math.max(0.01, multiplier)) : 0.5;
    }
    // Slots on trial may outnumber those that the guards allow.
    const frame = Math.max(0.05, frameShare(slots.length, this.goal.guardShare));
    run.setSchedule(slots.length, frame, climb.softness, BALANCE_WIDTH * climb.softness * Math.max(value, 1e-12));
    // Rounding the angles to states will lose a little, so until then the climb goes on past the target.
    run.climbSchedule(withAngles, climb.maxSteps, climb.tolerance, withAngles && states ? Number.POSITIVE_INFINITY : 1);

    const count = links.length;
    return this.withBestShares({
      surface: withAngles ? channels.takeClimbed(streams) : candidate.surface,
      slots: slots.map((slot, index) => this.#readSlot(index, slot)),
      value,
      prices: {
        up: Array.from(flowPrices.subarray(0, count)),
        down: Array.from(flowPrices.subarray(count, 2 * count)),
      },
      multipliers: Array.from(flowSlopes.subarray(0, 2 * count + 1)),
    });
  }

  /** Climbs one slot's precoders to the most Σ price × rate. Up precoders are first turned away from the others' receivers. */
  climbAtPrices(surface: Surface, slot: CandidateSlot, prices: Prices, maxSteps: number): CandidateSlot {
    const { kernel, channels, links } = this.space;
    for (const { link } of slot.streams) channels.form(surface, link);
    kernel.flowPrices.set(prices.up);
    kernel.flowPrices.set(prices.down, links.length);
    this.#writeSlot(0, { ...slot, share: 1 });
    if (slot.direction === "up") kernel.run.steerSlotNulls(0);
    kernel.run.setSchedule(1, 1, 0, 1);
    kernel.run.climbSchedule(false, maxSteps, 1e-3, Number.POSITIVE_INFINITY);
    return this.#readSlot(0, slot);
  }

  /** At the end of the last climb, its objective changes by Re Σ field · dφ. */
  field(): ComplexArray {
    const { kernel, elements } = this.space;
    kernel.run.findScheduleField();
    return readRow(kernel.field, elements);
  }

  /** Keeps only the slots that the best shares use. The rates must be those of the candidate's surface. */
  withBestShares(candidate: ScheduleCandidate): ScheduleCandidate {
    const { demands, spares, guardShare, maxSlots } = this.goal;
    const rated = candidate.slots.map(({ direction, streams }) => ({
      direction,
      streams: streams.map(({ link, rate }) => ({ helper: link, rateBps: rate })),
    }));
    const { shares, level } = bestShares({ slots: rated, demandBps: demands, spareBps: spares, guardShare, maxSlots });
    const slots = candidate.slots.map((slot, index) => ({ ...slot, share: shares[index]! }));
    return { ...candidate, slots: slots.filter(({ share }) => share > 0), value: level };
  }

  /** The down precoder that pairs with the strongest up precoder w: the conjugate of Hw, at length 1. */
  #reverse(link: number, forward: readonly number[]): number[] {
    const { kernel, rxAntennas } = this.space;
    const parts: number[] = [];
    for (let r = 0; r < rxAntennas; r++) {
      const row = (link * rxAntennas + r) * forward.length;
      let re = 0;
      let im = 0;
      for (let at = 0; at < forward.length; at += 2) {
        re += kernel.effective[row + at]! * forward[at]! - kernel.effective[row + at + 1]! * forward[at + 1]!;
        im += kernel.effective[row + at]! * forward[at + 1]! + kernel.effective[row + at + 1]! * forward[at]!;
      }
      parts.push(re, -im);
    }
    const length = lengthOf(parts) || 1;
    return parts.map((part) => part / length);
  }

  #writeSlot(index: number, { direction, share, streams }: CandidateSlot): void {
    const { run, point, cells } = this.space.kernel;
    const start = run.slotStart(index);
    point[start] = Math.sqrt(share);
    let at = start + PRECODER_OFFSET;
    for (let k = 0; k < streams.length; k++) {
      const { link, precoder } = streams[k]!;
      const length = lengthOf(precoder) || 1;
      const scale = direction === "up" ? 1 : Math.asin(Math.min(MAX_START_AMPLITUDE, length)) / length;
      cells[k] = link;
      for (const part of precoder) point[at++] = scale * part;
    }
    run.setSlot(index, direction === "down", streams.length);
  }

  /** The slot as the kernel's last climb left it. Its share is for the linear program to set. */
  #readSlot(index: number, slot: CandidateSlot): CandidateSlot {
    const { run, point } = this.space.kernel;
    let at = run.slotStart(index) + PRECODER_OFFSET;
    const held = slot.streams.map(({ precoder }) => precoder.map(() => point[at++]!));
    const lengths = held.map(lengthOf);
    const wholeLength = lengthOf(lengths) || 1;
    const streams = slot.streams.map(({ link }, k): SlotStream => {
      const scale = slot.direction === "up" ? 1 / wholeLength : Math.sin(lengths[k]!) / (lengths[k]! || 1);
      return { link, precoder: held[k]!.map((part) => scale * part), rate: run.slotRate(index, k) };
    });
    return { direction: slot.direction, share: slot.share, streams };
  }
}
