import { type CellConfig, type Config, surfaceOf } from "../../config/config.ts";
import type { Direction } from "../../model/direction.ts";
import type { Pattern } from "../../model/pattern.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import { distanceM } from "../../radio/layout.ts";
import { effectiveChannel, reflectionOfPattern, transposed } from "../../radio/rates.ts";
import { LruCache } from "../../support/lru-cache.ts";
import type { TrueChannels } from "./true-channels.ts";

/** Beyond this a transmitter is ignored, unless the receiver is its neighbour. It is 18 dB under the noise, or more. */
export const HORIZON_M = 500;
const CACHED_CHANNELS = 16_384;

/** A radio, and the direction of the slot in which it sends or receives. That says which of its arrays it uses. */
export interface Endpoint {
  readonly cell: CellConfig;
  readonly direction: Direction;
}

function mayHelp({ neighbours, farNeighbours }: CellConfig, helper: CellConfig): boolean {
  return neighbours.includes(helper.id) || farNeighbours.includes(helper.id);
}

export function inRange(from: CellConfig, to: CellConfig): boolean {
  return from !== to && (distanceM(from, to) <= HORIZON_M || mayHelp(from, to) || mayHelp(to, from));
}

/** The true channel from any radio to any other, under the patterns that are really shown. */
export class Propagation {
  config: Config;
  readonly #channels: TrueChannels;
  readonly #shown: (ris: string) => Pattern;
  readonly #reflections = new WeakMap<Pattern, ComplexArray>();
  readonly #effective = new LruCache<string, { version: number; shown?: Pattern; channel: ComplexArray }>(
    CACHED_CHANNELS,
  );

  constructor(config: Config, channels: TrueChannels, shown: (ris: string) => Pattern) {
    this.config = config;
    this.#channels = channels;
    this.#shown = shown;
  }

  /** Equation 2 from a cut cell to a helper, by way of the cut cell's RIS. The same object until it changes. */
  effective(cell: CellConfig, helper: string): ComplexArray {
    const key = `${cell.id} ${helper}`;
    const { version } = this.#channels;
    const ris = surfaceOf(this.config, cell);
    const shown = ris && this.#shown(ris.id);
    const known = this.#effective.get(key);
    if (known?.version === version && known.shown === shown) return known.channel;

    if (shown && !this.#reflections.has(shown)) this.#reflections.set(shown, reflectionOfPattern(shown, ris.states));
    const reflection = shown ? this.#reflections.get(shown)! : null;
    const channel = effectiveChannel(this.#channels.between(cell, [helper]), 0, reflection);
    this.#effective.set(key, { version, shown, channel });
    return channel;
  }

  /** Nothing where the two are out of each other's range. */
  between(sender: Endpoint, receiver: Endpoint): ComplexArray | undefined {
    const from = sender.cell;
    const to = receiver.cell;
    if (!inRange(from, to)) return undefined;
    const { antennas, rxAntennas } = this.config.radio;
    if (sender.direction !== receiver.direction) {
      // A cut cell hears another cut cell, or a helper another helper, because their frames are split differently.
      const count = sender.direction === "up" ? antennas : rxAntennas;
      return this.#channels.crossLink(from, count, to, count);
    }
    return sender.direction === "up"
      ? this.effective(from, to.id)
      : transposed(this.effective(to, from.id), rxAntennas);
  }
}
