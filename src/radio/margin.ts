import type { Matrix } from "ml-matrix";
import type { Complex } from "../model/complex.ts";
import type { Direction } from "../model/direction.ts";
import { block, type ComplexArray, energy, fromPairs } from "./complex-array.ts";
import type { Channels } from "./problem.ts";
import { arrivals, combiner, effectiveChannels, transposed } from "./rates.ts";

/**
 * Each amplitude is moved by this many RMS errors. Only the error's part in phase matters, so this is 3.5 standard
 * deviations.
 */
const ERROR_FACTOR = 2.5;

/** The relative RMS error of CSI that has aged: the estimate's own, and a drift that grows like a random walk. */
export function csiErrorAt(estimateError: number, driftInAMinute: number, ageMs: number): number {
  return Math.min(1, Math.sqrt(estimateError ** 2 + (driftInAMinute ** 2 * ageMs) / 60_000));
}

/** The RMS error of one entry of H + GΦG̃. Errors of different elements add up in power, not in amplitude. */
function entryErrorOf(channels: Channels, cell: number, relativeError: number): number {
  const { rxAntennas, txAntennas, elements } = channels;
  const direct = energy(block(channels.direct, cell, rxAntennas * txAntennas));
  const cascade = energy(block(channels.risToCell, cell, rxAntennas * elements)) * energy(channels.cellToRis);
  return relativeError * Math.sqrt((direct + (2 * cascade) / Math.max(1, elements)) / (rxAntennas * txAntennas));
}

/** One neighbour's effective channel, and how wrong it may be. */
export interface UncertainLink {
  readonly channel: ComplexArray;
  readonly relativeError: number;
  readonly entryError: number;
}

/** Every neighbour's link under one pattern. */
export function uncertainLinks(
  channels: Channels,
  reflection: ComplexArray | null,
  relativeError: number,
): UncertainLink[] {
  return effectiveChannels(channels, reflection).map((channel, cell) => ({
    channel,
    relativeError,
    entryError: entryErrorOf(channels, cell, relativeError),
  }));
}

export interface Stream {
  readonly cell: number;
  readonly precoder: readonly Complex[];
}

/**
 * The SINR that each stream of a slot keeps when the CSI is wrong by `relativeError`. The combiner is held fixed, the
 * wanted amplitude is moved down and every other one up. A real receiver adapts its combiner, and can only do better.
 * With no error, this is equation 3's SINR. `noiseAt` gives the noise at the receiver of a neighbour's stream.
 */
export function cautiousSinrs(
  links: readonly UncertainLink[],
  direction: Direction,
  streams: readonly Stream[],
  noiseAt: (cell: number) => Matrix,
): number[] {
  const precoders = streams.map(({ precoder }) => precoder);
  // Up, a helper hears every stream through its own channel. Down, the cut cell hears each through its sender's.
  const heardDown =
    direction === "down"
      ? streams.map(({ cell, precoder }) => arrivals(transposed(links[cell]!.channel, precoder.length), [precoder])[0]!)
      : undefined;
  return streams.map(({ cell }, own) => {
    const heard = heardDown ?? arrivals(links[cell]!.channel, precoders);
    const noise = noiseAt(cell);
    const weights = combiner(heard, own, noise);
    const length = weights.norm("frobenius") / Math.SQRT2;
    if (!(length > 0)) return 0;
    const receiver = weights.div(length).transpose();

    let wantedW = 0;
    let unwantedW = receiver.mmul(noise).mmul(receiver.transpose()).get(0, 0);
    for (const [stream, arrival] of heard.entries()) {
      const { relativeError, entryError } = links[heardDown ? streams[stream]!.cell : cell]!;
      const amplitude = receiver.mmul(arrival).norm("frobenius") / Math.SQRT2;
      const errorBound = ERROR_FACTOR * entryError * Math.sqrt(energy(fromPairs(precoders[stream]!)));
      if (stream === own) wantedW = Math.max(0, amplitude * (1 - relativeError ** 2) - errorBound) ** 2;
      else unwantedW += (amplitude + errorBound) ** 2;
    }
    return wantedW / unwantedW;
  });
}
