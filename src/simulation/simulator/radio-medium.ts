import { isDeepStrictEqual } from "node:util";
import { Matrix } from "ml-matrix";
import type { Interference } from "../../bus/messages/telemetry.ts";
import { type CellConfig, type Config, surfaceOf } from "../../config/config.ts";
import type { Pattern } from "../../model/pattern.ts";
import { type Band, type LivePlan, pairUp, streamsOf } from "../../model/plan.ts";
import { type ComplexArray, toPairs } from "../../radio/complex-array.ts";
import { extract } from "../../radio/complex-matrix.ts";
import { distanceM } from "../../radio/layout.ts";
import { arrivals, effectiveChannel, reflectionOfPattern, streamRateBps, whiteNoise } from "../../radio/rates.ts";
import type { TrueChannels } from "./true-channels.ts";

/** Beyond this a transmitter is ignored, unless the receiver is its neighbour. It is 18 dB under the noise, or more. */
const HORIZON_M = 500;

/** One transmitter's signal under one pattern, worked out for each receiver when first needed. */
interface Emission {
  readonly cell: CellConfig;
  readonly plan: LivePlan;
  readonly shown: Pattern | undefined;
  reflection?: ComplexArray | null;
  readonly heard: Map<string, { readonly streams: Matrix[]; readonly covariance: Matrix }>;
}

type Measured = Omit<Interference, "helper">;

/** The share of a sender's power that falls into a listener's part of the band. */
function overlap(sender: Band, listener: Band): number {
  const from = Math.max(sender.index / sender.count, listener.index / listener.count);
  const to = Math.min((sender.index + 1) / sender.count, (listener.index + 1) / listener.count);
  return Math.max(0, to - from) * sender.count;
}

function sameSignal(a: LivePlan, b: LivePlan): boolean {
  const signalOf = (plan: LivePlan): unknown => [plan.band, streamsOf(plan).map(({ precoder }) => precoder)];
  return a.id === b.id && isDeepStrictEqual(signalOf(a), signalOf(b));
}

/** What is on the air: every running transmitter, through the true channels and the patterns really shown. */
export class RadioMedium {
  readonly #config: Config;
  readonly #channels: TrueChannels;
  readonly #shown: (ris: string) => Pattern;
  readonly #emissions = new Map<string, Emission>();
  /** By caller and helper. */
  readonly #measured = new Map<string, Map<string, { readonly sources: Emission[]; readonly value: Measured }>>();

  constructor(config: Config, channels: TrueChannels, shown: (ris: string) => Pattern) {
    this.#config = config;
    this.#channels = channels;
    this.#shown = shown;
  }

  transmit(cell: CellConfig, plan: LivePlan | undefined): void {
    const old = this.#emissions.get(cell.id);
    if (plan === undefined) this.#measured.delete(cell.id);
    if (plan === undefined || streamsOf(plan).length === 0) this.#emissions.delete(cell.id);
    else if (old === undefined || !sameSignal(old.plan, plan)) this.#emit(cell, plan);
  }

  switched(ris: string): void {
    for (const { cell, plan, shown } of [...this.#emissions.values()]) {
      if (cell.ris === ris && shown !== this.#shown(ris)) this.#emit(cell, plan);
    }
  }

  /**
   * The rate that the radio supports now on one of a running plan's streams: equations 3 and 4, with the others as
   * noise. The sums wait until they are asked for, so that judging takes no time from the recovery under judgement.
   */
  trueRateBps(cell: string, stream: number, helper: string): () => number {
    const { rxAntennas, noiseW, bandwidthHz } = this.#config.radio;
    const [own, others] = [this.#emissions.get(cell)!, this.#sources(cell, helper)];
    const { band } = own.plan;
    return () => {
      const noise = whiteNoise(rxAntennas, noiseW / band.count);
      for (const other of others) {
        noise.add(Matrix.mul(this.#heard(other, helper).covariance, overlap(other.plan.band, band)));
      }
      return streamRateBps(this.#heard(own, helper).streams, stream, noise, bandwidthHz / band.count);
    };
  }

  /** What a helper would measure from all transmitters but `caller`. The same object while nothing changes. */
  interference(caller: string, helper: string): Measured | undefined {
    const sources = this.#sources(caller, helper);
    if (sources.length === 0) return undefined;
    const byHelper = this.#measured.get(caller) ?? new Map();
    const last = byHelper.get(helper);
    if (last?.sources.length === sources.length && sources.every((each, at) => each === last.sources[at]))
      return last.value;

    const total = (some: Emission[]): number[] => {
      const covariances = some.map((source) => this.#heard(source, helper).covariance);
      return some.length === 0 ? [] : toPairs(extract(covariances.reduce((a, b) => Matrix.add(a, b)))).flat();
    };
    const value = {
      all: total(sources),
      distant: total(sources.filter(({ cell }) => !cell.neighbours.includes(helper))),
    };
    this.#measured.set(caller, byHelper.set(helper, { sources, value }));
    return value;
  }

  #emit(cell: CellConfig, plan: LivePlan): void {
    const shown = cell.ris === undefined ? undefined : this.#shown(cell.ris);
    this.#emissions.set(cell.id, { cell, plan, shown, heard: new Map() });
  }

  #sources(caller: string, helper: string): Emission[] {
    const receiver = this.#config.cells.get(helper)!;
    const reaches = (cell: CellConfig): boolean =>
      distanceM(cell, receiver) <= HORIZON_M || cell.neighbours.includes(helper);
    return [...this.#emissions.values()].filter(
      ({ cell }) => cell.id !== caller && cell.id !== helper && reaches(cell),
    );
  }

  #heard(emission: Emission, helper: string): { streams: Matrix[]; covariance: Matrix } {
    const { cell, plan, shown, heard } = emission;
    if (!heard.has(helper)) {
      emission.reflection ??= shown ? reflectionOfPattern(shown, surfaceOf(this.#config, cell)!.states) : null;
      const channel = effectiveChannel(this.#channels.between(cell, [helper]), 0, emission.reflection);
      const streams = arrivals(
        channel,
        streamsOf(plan).map(({ precoder }) => pairUp(precoder)),
      );
      const covariance = streams.map((stream) => stream.mmul(stream.transpose())).reduce((a, b) => a.add(b));
      heard.set(helper, { streams, covariance });
    }
    return heard.get(helper)!;
  }
}
