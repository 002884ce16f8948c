import { type CellConfig, type Config, surfaceOf } from "../../config/config.ts";
import type { Direction } from "../../model/direction.ts";
import type { Pattern } from "../../model/pattern.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import { distanceM } from "../../radio/layout.ts";
import { effectiveChannel, reflectedFeed, reflectionOfPattern, transposed } from "../../radio/rates.ts";
import { LruCache } from "../../support/lru-cache.ts";
import type { TrueChannels } from "./true-channels.ts";

/** Beyond this a transmitter is ignored, unless the receiver is its neighbour. It is 18 dB under the noise, or more. */
export const HORIZON_M = 500;
const CACHED_CHANNELS = 16_384;
/** One for each cell on the air. */
const CACHED_FEEDS = 256;

/** A result, and the channels and pattern for which it holds. */
interface Cached {
  readonly version: number;
  readonly shown: Pattern | undefined;
  readonly value: ComplexArray;
}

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
  readonly #effective = new LruCache<string, Cached>(CACHED_CHANNELS);
  readonly #feeds = new LruCache<string, Cached>(CACHED_FEEDS);

  constructor(config: Config, channels: TrueChannels, shown: (ris: string) => Pattern) {
    this.config = config;
    this.#channels = channels;
    this.#shown = shown;
  }

  /** Equation 2 from a cut cell to a helper, by way of the cut cell's RIS. The same object until it changes. */
  effective(cell: CellConfig, helper: string): ComplexArray {
    const ris = surfaceOf(this.config, cell);
    const shown = ris && this.#shown(ris.id);
    return this.#cached(this.#effective, `${cell.id} ${helper}`, shown, () => {
      const channels = this.#channels.between(cell, [helper]);
      if (shown === undefined) return effectiveChannel(channels, 0, null);
      const reflect = (): ComplexArray => reflectedFeed(channels, reflectionOfPattern(shown, ris!.states));
      return effectiveChannel(channels, 0, this.#cached(this.#feeds, cell.id, shown, reflect));
    });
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

  #cached(
    cache: LruCache<string, Cached>,
    key: string,
    shown: Pattern | undefined,
    make: () => ComplexArray,
  ): ComplexArray {
    const { version } = this.#channels;
    const known = cache.get(key);
    if (known?.version === version && known.shown === shown) return known.value;
    return cache.set(key, { version, shown, value: make() }).value;
  }
}
