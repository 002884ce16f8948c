import { type CellConfig, guardShare } from "../../config/config.ts";
import type { Direction } from "../../model/direction.ts";
import { type Band, type LivePlan, streamsOf } from "../../model/plan.ts";
import { distanceM } from "../../radio/layout.ts";
import { type Interval, layOut } from "./frame.ts";
import { type Endpoint, HORIZON_M, type Propagation } from "./propagation.ts";
import { type Arrival, addArrival, arrivalOf, type Covariance, silence } from "./receiver.ts";

/** What one receiver hears of one sender's streams. */
interface Signal {
  readonly arrivals: readonly Arrival[];
  readonly covariance: Covariance;
}

/** What one radio sends during one slot: a cut cell all the streams of an up slot, a helper its own of a down slot. */
export class Burst implements Interval {
  readonly from: number;
  readonly to: number;
  readonly slot: number;
  readonly band: Band;
  readonly sender: Endpoint;
  readonly #precoders: readonly (readonly number[])[];
  /** By the receiver's direction and name. */
  readonly #signals: Record<Direction, Map<string, Signal | undefined>> = { up: new Map(), down: new Map() };

  constructor(sender: Endpoint, precoders: readonly (readonly number[])[], slot: number, when: Interval, band: Band) {
    this.from = when.from;
    this.to = when.to;
    this.slot = slot;
    this.band = band;
    this.sender = sender;
    this.#precoders = precoders;
  }

  signalAt(receiver: Endpoint, propagation: Propagation): Signal | undefined {
    const signals = this.#signals[receiver.direction];
    if (!signals.has(receiver.cell.id)) signals.set(receiver.cell.id, this.#propagate(receiver, propagation));
    return signals.get(receiver.cell.id);
  }

  channelsChanged(): void {
    this.#signals.up.clear();
    this.#signals.down.clear();
  }

  #propagate(receiver: Endpoint, propagation: Propagation): Signal | undefined {
    const channel = propagation.between(this.sender, receiver);
    if (channel === undefined) return undefined;
    const arrivals = this.#precoders.map((precoder) => arrivalOf(channel, precoder));
    const covariance = silence(arrivals[0]!.length / 2);
    for (const arrival of arrivals) addArrival(covariance, arrival, 1);
    return { arrivals, covariance };
  }
}

/** All that is on the air for one cell's schedule. */
export class Emission {
  readonly cell: CellConfig;
  /** One for each slot. */
  readonly intervals: readonly Interval[];
  readonly bursts: readonly Burst[];
  /** Its rates may change. Its beams and shares do not. */
  plan: LivePlan;
  /** By slot and stream, once they have been worked out. */
  trueRatesBps: number[][] | undefined;
  /** How far the farthest helper is. */
  readonly #radiusM: number;

  /** A helper that `radioOf` does not know sends nothing. */
  constructor(
    cell: CellConfig,
    plan: LivePlan,
    { config }: Propagation,
    radioOf: (id: string) => CellConfig | undefined,
  ) {
    this.cell = cell;
    this.plan = plan;
    this.intervals = layOut(plan.slots, guardShare(config.radio));
    this.#radiusM = Math.max(0, ...streamsOf(plan).map((stream) => distanceM(cell, radioOf(stream.cell) ?? cell)));
    const bursts: Burst[] = [];
    for (const [slot, { direction, share, streams }] of plan.slots.entries()) {
      const senders =
        direction === "up"
          ? [{ radio: cell, precoders: streams.map(({ precoder }) => precoder) }]
          : streams.map((stream) => ({ radio: radioOf(stream.cell), precoders: [stream.precoder] }));
      for (const { radio, precoders } of share > 0 && streams.length > 0 ? senders : []) {
        if (radio)
          bursts.push(new Burst({ cell: radio, direction }, precoders, slot, this.intervals[slot]!, plan.band));
      }
    }
    this.bursts = bursts;
  }

  /** Whether any radio of the one may hear any radio of the other. */
  isNear(other: Emission): boolean {
    return distanceM(this.cell, other.cell) <= HORIZON_M + this.#radiusM + other.#radiusM;
  }

  channelsChanged(): void {
    this.trueRatesBps = undefined;
    for (const burst of this.bursts) burst.channelsChanged();
  }
}
