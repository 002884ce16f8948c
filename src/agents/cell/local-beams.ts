// The beam loop of last resort: a cut cell that no coordinator answers aims its own beams, from its pilots.
import type { Pilots } from "../../bus/messages/telemetry.ts";
import { guardShare, type Radio } from "../../config/config.ts";
import { type BothWays, bothWays, carriedShare, type Direction } from "../../model/direction.ts";
import { type LivePlan, pairUp, ratesByHelper, type Slot, streamsOf, sum } from "../../model/plan.ts";
import { fromPairs, zeros } from "../../radio/complex-array.ts";
import type { Problem } from "../../radio/problem.ts";
import { slotRatesBps } from "../../radio/rates.ts";
import { solveSchedule } from "../../solver/schedule/solve.ts";

export interface Situation {
  readonly radio: Radio;
  /** The plan that was commanded. Its band, its pattern and what it grants through each helper stay. */
  readonly commanded: LivePlan;
  readonly pilots: Omit<Pilots, "version">;
  /** One for each neighbour of the pilots. */
  readonly availableBps: readonly BothWays[];
  /** The plan that runs, with what each link was measured to support as its `radioBps`. */
  readonly measured: LivePlan;
  readonly loadBps: BothWays;
  readonly sentBps: BothWays;
  readonly maxSlots: number;
}

const CLEARLY_BETTER = 1.05;
/** Links that fall this share short of what the pilots predict are disturbed by something that pilots do not show. */
const DISTURBED = 0.03;
/** Each direction that has air time keeps some, at this share of the other's load, because TCP needs both. */
const LEAST_LOAD = 0.05;

/** Only the directions that the coordinator chose are planned for: it knows what the cell and its helpers can run. */
function demandOf({ commanded, loadBps }: Situation): BothWays {
  const leastBps = LEAST_LOAD * Math.max(loadBps.up, loadBps.down);
  const runs = (direction: Direction): boolean => commanded.slots.some((slot) => slot.direction === direction);
  return bothWays((direction) => (runs(direction) ? Math.max(leastBps, loadBps[direction]) : 0));
}

/** Another cut cell is heard, so beams that are solved on the pilots alone would be false, and would disturb it in turn. */
function isDisturbed(problem: Problem, { measured, pilots }: Situation): boolean {
  if (streamsOf(measured).some(({ cell }) => !pilots.neighbours.includes(cell))) return true;
  const slots = measured.slots.map(({ direction, share, streams }) => ({
    direction,
    share,
    helpers: streams.map(({ cell, precoder }) => ({
      cell: pilots.neighbours.indexOf(cell),
      rateBps: 0,
      precoder: pairUp(precoder),
    })),
  }));
  const predictedBps = slotRatesBps(problem, { slots, ris: null }).map(
    (ratesBps, at) => slots[at]!.share * sum(ratesBps),
  );
  const measuredBps = [...ratesByHelper(measured, "radioBps").values()].map(({ up, down }) => up + down);
  return sum(measuredBps) < (1 - DISTURBED - 2 * pilots.error) * sum(predictedBps);
}

function problemOf({ radio, commanded, pilots, availableBps }: Situation, loadBps: BothWays): Problem {
  const { count } = commanded.band;
  const beforeMargin = (bps: number): number => bps / (1 - radio.margin);
  return {
    channels: {
      neighbours: pilots.neighbours.length,
      rxAntennas: radio.rxAntennas,
      txAntennas: radio.antennas,
      elements: 0,
      direct: fromPairs(pairUp(pilots.gains)),
      risToCell: zeros(0),
      cellToRis: zeros(0),
    },
    demandBps: beforeMargin(loadBps.up),
    downDemandBps: beforeMargin(loadBps.down),
    spareBps: availableBps.map(({ up }) => beforeMargin(up)),
    downSpareBps: availableBps.map(({ down }) => beforeMargin(down)),
    bandwidthHz: radio.bandwidthHz / count,
    powerW: radio.powerW,
    noiseW: radio.noiseW / count,
  };
}

/** Spreads what each helper was granted over its new streams. */
function withFloors(slots: readonly Slot[], commanded: LivePlan): Slot[] {
  const granted = ratesByHelper(commanded);
  const capacities = ratesByHelper({ slots }, "radioBps");
  return slots.map((slot) => ({
    ...slot,
    streams: slot.streams.map((stream) => {
      const grantedBps = granted.get(stream.cell)?.[slot.direction] ?? 0;
      const capacityBps = capacities.get(stream.cell)?.[slot.direction] ?? 0;
      return { ...stream, rateBps: Math.floor(stream.radioBps * Math.min(1, grantedBps / Math.max(1, capacityBps))) };
    }),
  }));
}

/** A plan that carries clearly more than is sent now, if there is one. */
export function aimBeams(situation: Situation, id: string): LivePlan | undefined {
  const { radio, commanded, pilots, sentBps, maxSlots } = situation;
  const loadBps = demandOf(situation);
  const toBeat = CLEARLY_BETTER * carriedShare(sentBps, loadBps);
  if (toBeat >= 1) return undefined;
  const problem = problemOf(situation, loadBps);
  if (isDisturbed(problem, situation)) return undefined;
  const schedule = solveSchedule(problem, { maxSlots, guardShare: guardShare(radio) });
  if (schedule.survivability <= toBeat) return undefined;

  const ratesBps = slotRatesBps(problem, schedule);
  const slots = schedule.slots.map(({ direction, share, helpers }, slot) => ({
    direction,
    share: Math.min(1, share),
    streams: helpers.map(({ cell, precoder }, stream) => ({
      cell: pilots.neighbours[cell]!,
      rateBps: 0,
      radioBps: Math.floor((1 - radio.margin) * ratesBps[slot]![stream]!),
      precoder: precoder.flat(),
    })),
  }));
  return { ...commanded, id, slots: withFloors(slots, commanded) };
}
