import { type BothWays, bothWays, carriedShare, DIRECTIONS, type Direction } from "../../model/direction.ts";
import { planBps, ratesByHelper, sum } from "../../model/plan.ts";
import { type JudgedCell, spareOf } from "./judged-cell.ts";
import type { JudgedStream } from "./radio-medium.ts";

type Cells = ReadonlyMap<string, JudgedCell>;

/** The traffic through one helper in one direction, averaged over the frame. */
interface Flow {
  readonly helper: string;
  readonly sentBps: number;
  readonly deliveredBps: number;
}

/** What really arrives of one cell's traffic. Keys that name no direction mean up. */
export interface Delivery {
  readonly demandBps: number;
  readonly deliveredBps: number;
  /** Empty while the traffic takes the cable. */
  readonly streams: readonly Flow[];
  readonly downDemandBps: number;
  readonly deliveredDownBps: number;
  readonly downStreams: readonly Flow[];
  /** The smaller of the two directions' shares. */
  readonly survivability: number;
}

/** Each stream's rate is rounded to a whole bit a second. */
export const ROUNDING_BPS = 256;

/** What a helper's cable takes of a cut cell's traffic: what the helper admits, as far as there really is room. */
function forwardedBps(helper: JudgedCell | undefined, cutCell: string, direction: Direction): number {
  const admittedBps = helper?.admittedBps.get(cutCell)?.[direction];
  if (!admittedBps || !helper?.cableWhole) return 0;
  const allBps = sum([...helper.admittedBps.values()].map((bps) => bps[direction]));
  return admittedBps * Math.min(1, spareOf(helper)[direction] / allBps);
}

/** A sender spreads its traffic over its streams by their rates, so each that fails loses its share of it. */
function flowsOf(cell: JudgedCell, cells: Cells, streams: readonly JudgedStream[], direction: Direction): Flow[] {
  const used = streams.filter((stream) => stream.direction === direction && stream.sentBps > 0);
  const fill = Math.min(1, cell.loadBps[direction] / sum(used.map(({ airtime, sentBps }) => airtime * sentBps)));
  const totalBps = (some: JudgedStream[]): number => fill * sum(some.map(({ airtime, sentBps }) => airtime * sentBps));
  return [...new Set(used.map(({ helper }) => helper))].map((helper) => {
    const own = used.filter((stream) => stream.helper === helper);
    // A stream above its true rate cannot be decoded, and delivers nothing.
    const decodedBps = totalBps(own.filter(({ sentBps, trueBps }) => sentBps <= trueBps));
    const deliveredBps = Math.min(decodedBps, forwardedBps(cells.get(helper), cell.config.id, direction));
    return { helper, sentBps: totalBps(own), deliveredBps };
  });
}

export function deliveryOf(cell: JudgedCell, cells: Cells, judge: () => readonly JudgedStream[]): Delivery {
  const { alive, cableWhole, onAir, loadBps, config } = cell;
  const streams = onAir ? judge() : [];
  const flows = bothWays((direction) => flowsOf(cell, cells, streams, direction));
  const cableBps = alive && cableWhole && !onAir ? config.capacityBps : 0;
  const arrivingBps = bothWays((direction) => {
    const bps = Math.round(cableBps + sum(flows[direction].map(({ deliveredBps }) => deliveredBps)));
    return bps > 0 && bps > loadBps[direction] - ROUNDING_BPS ? loadBps[direction] : bps;
  });
  return {
    demandBps: loadBps.up,
    deliveredBps: arrivingBps.up,
    streams: flows.up,
    downDemandBps: loadBps.down,
    deliveredDownBps: arrivingBps.down,
    downStreams: flows.down,
    survivability: carriedShare(arrivingBps, loadBps),
  };
}

/** The cell's users are on a settled grant, and all of it arrives. A grant of nothing, against a demand, does not count. */
export function deliversGrant(cell: JudgedCell, cells: Cells, deliver: () => Delivery): boolean {
  const grant = cell.onAir ? cell.state?.grant : undefined;
  if (!grant?.settled) return false;
  const grantedBps: BothWays = planBps(grant.plan);
  if (DIRECTIONS.some((direction) => grantedBps[direction] === 0 && cell.loadBps[direction] > 0)) return false;
  for (const [helper, floorBps] of ratesByHelper(grant.plan)) {
    const falls = (direction: Direction): boolean =>
      forwardedBps(cells.get(helper), cell.config.id, direction) < floorBps[direction] - ROUNDING_BPS;
    if (DIRECTIONS.some(falls)) return false;
  }
  const { deliveredBps: up, deliveredDownBps: down } = deliver();
  const arrivingBps = { up, down };
  return DIRECTIONS.every(
    (direction) => arrivingBps[direction] >= Math.min(cell.loadBps[direction], grantedBps[direction]) - ROUNDING_BPS,
  );
}
