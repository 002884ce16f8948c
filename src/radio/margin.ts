import type { Matrix } from "ml-matrix";
import type { Complex } from "../model/complex.ts";
import { block, type ComplexArray, energy, fromPairs } from "./complex-array.ts";
import type { Channels } from "./problem.ts";
import { arrivals, combiner, effectiveChannel } from "./rates.ts";

/** RMS errors that each amplitude is moved by. Only the part in phase matters, so this is 3.5 standard deviations. */
const CAUTION = 2.5;

/** The relative RMS error of CSI that has aged: the estimate's own, and a drift that grows like a random walk. */
export function csiErrorAt(estimateError: number, driftInAMinute: number, ageMs: number): number {
  return Math.min(1, Math.sqrt(estimateError ** 2 + (driftInAMinute ** 2 * ageMs) / 60_000));
}

/** The RMS error of one entry of H + GΦG̃. Errors of different elements add up in power, not in amplitude. */
function entryError(channels: Channels, cell: number, relativeError: number): number {
  const { rxAntennas, txAntennas, elements } = channels;
  const direct = energy(block(channels.direct, cell, rxAntennas * txAntennas));
  const cascade = energy(block(channels.risToCell, cell, rxAntennas * elements)) * energy(channels.cellToRis);
  return relativeError * Math.sqrt((direct + (2 * cascade) / Math.max(1, elements)) / (rxAntennas * txAntennas));
}

export interface Stream {
  readonly cell: number;
  readonly precoder: readonly Complex[];
}

/**
 * The SINR that each stream keeps when the CSI is wrong by `relativeError`. The combiner is held fixed, the wanted
 * amplitude is moved down and every other one up. A real receiver adapts its combiner, and can only do better.
 * With no error, this is equation 3's SINR.
 */
export function cautiousSinrs(
  channels: Channels,
  reflection: ComplexArray | null,
  streams: readonly Stream[],
  noises: readonly Matrix[],
  relativeError: number,
): number[] {
  const precoders = streams.map(({ precoder }) => precoder);
  return streams.map(({ cell }, own) => {
    const heard = arrivals(effectiveChannel(channels, cell, reflection), precoders);
    const weights = combiner(heard, own, noises[cell]!);
    const length = weights.norm("frobenius") / Math.SQRT2;
    if (!(length > 0)) return 0;
    const receiver = weights.div(length).transpose();
    const error = CAUTION * entryError(channels, cell, relativeError);

    let [wantedW, unwantedW] = [0, receiver.mmul(noises[cell]!).mmul(receiver.transpose()).get(0, 0)];
    for (const [stream, arrival] of heard.entries()) {
      const amplitude = receiver.mmul(arrival).norm("frobenius") / Math.SQRT2;
      const doubt = error * Math.sqrt(energy(fromPairs(precoders[stream]!)));
      if (stream === own) wantedW = Math.max(0, amplitude * (1 - relativeError ** 2) - doubt) ** 2;
      else unwantedW += (amplitude + doubt) ** 2;
    }
    return wantedW / unwantedW;
  });
}
