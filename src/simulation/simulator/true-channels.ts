import { type CellConfig, type Config, surfaceOf } from "../../config/config.ts";
import { drawCellToRis, drawDirect, drawRisToCell, stack } from "../../radio/channel-model.ts";
import type { ComplexArray } from "../../radio/complex-array.ts";
import { PRESETS } from "../../radio/environment.ts";
import type { Channels } from "../../radio/problem.ts";
import { LruCache } from "../../support/lru-cache.ts";
import { Random } from "../../support/random.ts";

const CACHED_LINKS = 2048;

/** The channel between any two cells. Each link has a random stream of its own, so none need be stored. */
export class TrueChannels {
  readonly #config: Config;
  readonly #links = new LruCache<string, ComplexArray>(CACHED_LINKS);

  constructor(config: Config) {
    this.#config = config;
  }

  /** From one cell to some others, directly and by way of the sender's RIS. */
  between(from: CellConfig, receivers: readonly string[]): Channels {
    const { simulator, radio, cells } = this.#config;
    const ris = surfaceOf(this.#config, from);
    const elements = ris?.elements ?? 0;
    const env = { ...PRESETS[simulator.preset], antennas: radio.antennas, rxAntennas: radio.rxAntennas, elements };
    const link = (name: string, draw: (random: Random) => ComplexArray): ComplexArray =>
      this.#links.obtain(name, () => draw(new Random(simulator.seed, name)));
    const targets = receivers.map((id) => cells.get(id)!);
    return {
      neighbours: targets.length,
      rxAntennas: radio.rxAntennas,
      txAntennas: radio.antennas,
      elements,
      direct: stack(targets.map((to) => link(`H ${from.id} ${to.id}`, (random) => drawDirect(env, from, to, random)))),
      risToCell: stack(
        ris ? targets.map((to) => link(`G ${ris.id} ${to.id}`, (random) => drawRisToCell(env, ris, to, random))) : [],
      ),
      cellToRis: stack(ris ? [link(`G~ ${from.id} ${ris.id}`, (random) => drawCellToRis(env, from, ris, random))] : []),
    };
  }
}
