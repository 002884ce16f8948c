import { sameSchedule } from "../../agents/cell/same-schedule.ts";
import type { Interference } from "../../bus/messages/telemetry.ts";
import type { CellConfig, Config } from "../../config/config.ts";
import type { Direction } from "../../model/direction.ts";
import type { Pattern } from "../../model/pattern.ts";
import { type LivePlan, sum } from "../../model/plan.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import { shannonBps } from "../../radio/rates.ts";
import { isEqual } from "../../support/equal.ts";
import { type Burst, Emission } from "./emission.ts";
import { bandOverlap, overlaps, partsOf } from "./frame.ts";
import { type Endpoint, inRange, Propagation } from "./propagation.ts";
import { addArrival, addCovariance, mmseSinr, silence } from "./receiver.ts";
import type { TrueChannels } from "./true-channels.ts";

/** One stream of a slot that is in use. Its rates are those while the slot is on the air. */
export interface JudgedStream {
  readonly slot: number;
  readonly direction: Direction;
  readonly helper: string;
  /** The share of the frame that the slot really has. */
  readonly airtime: number;
  readonly sentBps: number;
  /** The most that the receiver can decode. Of a stream that is sent faster, it gets nothing. */
  readonly trueBps: number;
}

type Measured = Omit<Interference, "helper">;

/** The judge of the air: every running schedule, through the true channels and the patterns really shown. */
export class RadioMedium {
  readonly #channels: TrueChannels;
  readonly #propagation: Propagation;
  readonly #emissions = new Map<string, Emission>();
  readonly #poweredOff = new Set<string>();
  /** By cut cell and helper. */
  readonly #measured = new Map<string, Map<string, { readonly version: number; readonly value?: Measured }>>();
  #channelsVersion: number;
  /** Rises with every change of what anybody hears. */
  #version = 0;

  constructor(config: Config, channels: TrueChannels, shown: (ris: string) => Pattern) {
    this.#channels = channels;
    this.#channelsVersion = channels.version;
    this.#propagation = new Propagation(config, channels, shown);
  }

  reconfigure(config: Config): void {
    this.#propagation.config = config;
    this.#emitAgain();
  }

  /** A radio that is off sends no down streams, and receives nothing. */
  setPower(cell: string, on: boolean): void {
    if (on !== this.#poweredOff.has(cell)) return;
    if (on) this.#poweredOff.delete(cell);
    else this.#poweredOff.add(cell);
    this.#emitAgain();
  }

  transmit(cell: string, plan: LivePlan | undefined): void {
    const before = this.#emissions.get(cell);
    if (plan === undefined) this.#measured.delete(cell);
    if (sameSchedule(before?.plan, plan)) {
      if (before) before.plan = plan!;
      return;
    }
    const radio = this.#radioOf(cell);
    const emission = plan && radio && new Emission(radio, plan, this.#propagation, (id) => this.#radioOf(id));
    if (emission) this.#emissions.set(cell, emission);
    else this.#emissions.delete(cell);
    for (const other of [...this.#around(before), ...this.#around(emission)]) other.trueRatesBps = undefined;
    this.#version++;
  }

  /** Call when a RIS shows something new. */
  switched(ris: string): void {
    for (const emission of this.#emissions.values()) {
      if (emission.cell.ris !== ris) continue;
      for (const affected of [emission, ...this.#around(emission)]) affected.channelsChanged();
      this.#version++;
    }
  }

  /** The id of the plan that a cell has on the air. */
  planOf(cell: string): string | undefined {
    return this.#emissions.get(cell)?.plan.id;
  }

  /** Equation 2 from a cell to a helper, as pilots would show it now. The same object until it changes. */
  effective(cell: CellConfig, helper: string): ComplexArray {
    return this.#propagation.effective(cell, helper);
  }

  judge(cell: string): JudgedStream[] {
    this.#followChannels();
    const emission = this.#emissions.get(cell);
    if (emission === undefined) return [];
    emission.trueRatesBps ??= this.#trueRatesBps(emission);
    const { plan, intervals, trueRatesBps } = emission;
    return plan.slots.flatMap(({ direction, share, streams }, slot) =>
      (share > 0 ? streams : []).map((stream, index) => ({
        slot,
        direction,
        helper: stream.cell,
        airtime: intervals[slot]!.to - intervals[slot]!.from,
        sentBps: stream.rateBps,
        trueBps: trueRatesBps[slot]![index]!,
      })),
    );
  }

  /** What a helper receives from all cut cells but one, each averaged over its up slots. The same object until it changes. */
  interference(cutCell: string, helper: string): Measured | undefined {
    this.#followChannels();
    const byHelper = this.#measured.get(cutCell) ?? new Map();
    const last = byHelper.get(helper);
    if (last?.version === this.#version) return last.value;
    const measured = this.#measureInterference(cutCell, helper);
    const value = isEqual(measured, last?.value) ? last?.value : measured;
    this.#measured.set(cutCell, byHelper.set(helper, { version: this.#version, value }));
    return value;
  }

  #radioOf(id: string): CellConfig | undefined {
    return this.#poweredOff.has(id) ? undefined : this.#propagation.config.cells.get(id);
  }

  #around(emission: Emission | undefined): Emission[] {
    return [...this.#emissions.values()].filter((other) => other !== emission && emission?.isNear(other));
  }

  #emitAgain(): void {
    const running = [...this.#emissions];
    this.#emissions.clear();
    this.#version++;
    for (const [cell, { plan }] of running) this.transmit(cell, plan);
  }

  #followChannels(): void {
    if (this.#channels.version === this.#channelsVersion) return;
    this.#channelsVersion = this.#channels.version;
    this.#version++;
    for (const emission of this.#emissions.values()) emission.channelsChanged();
  }

  #measureInterference(cutCell: string, helper: string): Measured | undefined {
    const cell = this.#radioOf(helper);
    if (cell === undefined) return undefined;
    const { rxAntennas } = this.#propagation.config.radio;
    const totals: { all?: Float64Array; distant?: Float64Array } = {};
    for (const emission of this.#emissions.values()) {
      if (emission.cell.id === cutCell || !inRange(emission.cell, cell)) continue;
      const upBursts = emission.bursts.filter(({ sender }) => sender.direction === "up");
      const upShare = sum(upBursts.map(({ from, to }) => to - from));
      const kinds = emission.cell.neighbours.includes(helper) ? (["all"] as const) : (["all", "distant"] as const);
      for (const burst of upBursts) {
        const signal = burst.signalAt({ cell, direction: "up" }, this.#propagation);
        for (const kind of signal ? kinds : []) {
          totals[kind] ??= silence(rxAntennas);
          addCovariance(totals[kind], signal!.covariance, (burst.to - burst.from) / upShare);
        }
      }
    }
    return totals.all && { all: [...totals.all], distant: [...(totals.distant ?? [])] };
  }

  #trueRatesBps(emission: Emission): number[][] {
    const othersBursts = this.#around(emission).flatMap(({ bursts }) => bursts);
    return emission.plan.slots.map(({ direction, streams }, slot) => {
      const interval = emission.intervals[slot]!;
      const own = emission.bursts.filter((burst) => burst.slot === slot);
      const others = othersBursts.filter((burst) => overlaps(burst, interval));
      const ratesBps = streams.map(() => 0);
      for (const part of own.length > 0 ? partsOf(interval, others) : []) {
        const onAir = [...own, ...others.filter((burst) => overlaps(burst, part))];
        const burstsBySender = countBySender(onAir);
        const weight = (part.to - part.from) / (interval.to - interval.from);
        for (const [index, stream] of streams.entries()) {
          const cell = direction === "up" ? this.#radioOf(stream.cell) : emission.cell;
          const burst = direction === "up" ? own[0] : own.find(({ sender }) => sender.cell.id === stream.cell);
          // A radio cannot receive while it sends.
          if (cell === undefined || burst === undefined || burstsBySender.has(cell.id)) continue;
          const wanted = { burst, stream: direction === "up" ? index : 0 };
          ratesBps[index]! += weight * this.#rateBps(wanted, { cell, direction }, onAir, burstsBySender);
        }
      }
      return ratesBps;
    });
  }

  /** Equations 3 and 4, with all else on the air as noise. A radio that sends several bursts at once splits its power. */
  #rateBps(
    wanted: { burst: Burst; stream: number },
    receiver: Endpoint,
    onAir: readonly Burst[],
    burstsBySender: ReadonlyMap<string, number>,
  ): number {
    const { noiseW, bandwidthHz } = this.#propagation.config.radio;
    const { band, sender } = wanted.burst;
    const arrivals = wanted.burst.signalAt(receiver, this.#propagation)?.arrivals;
    if (arrivals === undefined) return 0;
    const power = 1 / burstsBySender.get(sender.cell.id)!;
    const unwanted = silence(arrivals[0]!.length / 2);
    for (const [stream, arrival] of arrivals.entries())
      if (stream !== wanted.stream) addArrival(unwanted, arrival, power);
    for (const burst of onAir) {
      const share = burst === wanted.burst ? 0 : bandOverlap(burst.band, band);
      const signal = share > 0 ? burst.signalAt(receiver, this.#propagation) : undefined;
      if (signal) addCovariance(unwanted, signal.covariance, share / burstsBySender.get(burst.sender.cell.id)!);
    }
    const sinr = power * mmseSinr(arrivals[wanted.stream]!, unwanted, noiseW / band.count);
    return shannonBps(bandwidthHz / band.count, sinr);
  }
}

function countBySender(bursts: readonly Burst[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { sender } of bursts) counts.set(sender.cell.id, (counts.get(sender.cell.id) ?? 0) + 1);
  return counts;
}
