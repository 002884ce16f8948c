import { type CellConfig, type Config, surfaceOf } from "../../config/config.ts";
import { drawCellToRis, drawDirect, drawRisToCell, scatter, stack, weightedSum } from "../../radio/channel-model.ts";
import { type ComplexArray, energy } from "../../radio/complex-array.ts";
import { type Environment, PRESETS } from "../../radio/environment.ts";
import type { Channels } from "../../radio/problem.ts";
import type { Clock } from "../../support/clock.ts";
import { LruCache } from "../../support/lru-cache.ts";
import { Random } from "../../support/random.ts";

/** Enough for fifty cut cells and all who hear them. With 512 elements, that is 64 MB. */
const CACHED_LINKS = 4096;
/** Fading channels take this many steps in each coherence time. */
const STEPS_PER_COHERENCE = 100;

interface Link {
  readonly still: ComplexArray;
  /** With fading: the part that varies, at the link's full power, and the whole link at that step. */
  faded?: { readonly step: number; readonly varying: ComplexArray; readonly whole: ComplexArray };
}

function scaled(link: ComplexArray, gain: number): ComplexArray {
  return gain === 1 ? link : weightedSum(link, gain, link, 0);
}

/** The judge asks for one link at a time, and thousands of them in a storm, so a lone link is not copied. */
function joined(links: readonly ComplexArray[]): ComplexArray {
  return links.length === 1 ? links[0]! : stack(links);
}

/** The channel between any two cells. Each link has a random stream of its own, so none need be stored. */
export class TrueChannels {
  readonly #clock: Pick<Clock, "now">;
  readonly #fadesDb = new Map<string, number>();
  /** By each end, and then by the other. */
  readonly #blocksDb = new Map<string, Map<string, number>>();
  #config: Config;
  #links = new LruCache<string, Link>(CACHED_LINKS);
  #changes = 0;

  constructor(config: Config, clock: Pick<Clock, "now"> = { now: () => 0 }) {
    this.#config = config;
    this.#clock = clock;
  }

  /** Rises with each fade, block and new config. */
  get changes(): number {
    return this.#changes;
  }

  /** Rises with those, and with each step of the fading. */
  get version(): number {
    return this.#changes + this.#fadingStep;
  }

  reconfigure(config: Config): void {
    const before = this.version;
    this.#config = config;
    this.#links = new LruCache(CACHED_LINKS);
    this.#changes = before + 1 - this.#fadingStep;
  }

  /** Replaces any earlier fade of the cell. */
  fade(cell: string, byDb: number): void {
    this.#fadesDb.set(cell, byDb);
    this.#changes++;
  }

  block(cell: string, other: string, byDb: number): void {
    this.#blocksDb.set(cell, new Map(this.#blocksDb.get(cell)).set(other, byDb));
    this.#blocksDb.set(other, new Map(this.#blocksDb.get(other)).set(cell, byDb));
    this.#changes++;
  }

  clear(cell: string): void {
    for (const other of this.#blocksDb.get(cell)?.keys() ?? []) this.#blocksDb.get(other)?.delete(cell);
    this.#blocksDb.delete(cell);
    this.#fadesDb.delete(cell);
    this.#changes++;
  }

  /** From one cell to some others, directly and by way of the sender's RIS. */
  between(from: CellConfig, receivers: readonly string[]): Channels {
    return this.snapshot(from, receivers)();
  }

  /** The same, as they are now, for later. Channels that do not fade are drawn again, and take no memory meanwhile. */
  snapshot(from: CellConfig, receivers: readonly string[]): () => Channels {
    const targets = receivers.map((id) => ({ to: this.#config.cells.get(id)!, gain: this.#gain(from.id, id) }));
    if (this.#config.simulator.fading === undefined) return () => this.#assemble(from, targets);
    const channels = this.#assemble(from, targets);
    return () => channels;
  }

  /** The direct path between two radios that no plan joins, with these numbers of antennas. */
  crossLink(from: CellConfig, txAntennas: number, to: CellConfig, rxAntennas: number): ComplexArray {
    const env = { ...this.#environment(0), antennas: txAntennas, rxAntennas };
    const name = `X ${from.id} ${txAntennas} ${to.id} ${rxAntennas}`;
    const link = this.#link(name, (random) => drawDirect(env, from, to, random));
    return scaled(link, this.#gain(from.id, to.id));
  }

  get #fadingStep(): number {
    const { fading } = this.#config.simulator;
    return fading ? Math.floor((STEPS_PER_COHERENCE * this.#clock.now()) / fading.coherenceMs) : 0;
  }

  #environment(elements: number): Environment {
    const { simulator, radio } = this.#config;
    return { ...PRESETS[simulator.preset], antennas: radio.antennas, rxAntennas: radio.rxAntennas, elements };
  }

  /** What fades and blocks leave of the amplitude. */
  #gain(a: string, b: string): number {
    const lossDb = (this.#fadesDb.get(a) ?? 0) + (this.#fadesDb.get(b) ?? 0) + (this.#blocksDb.get(a)?.get(b) ?? 0);
    return 10 ** (-lossDb / 20);
  }

  #assemble(from: CellConfig, targets: readonly { to: CellConfig; gain: number }[]): Channels {
    const { radio } = this.#config;
    const ris = surfaceOf(this.#config, from);
    const env = this.#environment(ris?.elements ?? 0);
    const direct: ComplexArray[] = [];
    const risToCell: ComplexArray[] = [];
    for (const { to, gain } of targets) {
      const straight = this.#link(`H ${from.id} ${to.id}`, (random) => drawDirect(env, from, to, random));
      direct.push(scaled(straight, gain));
      if (ris === undefined) continue;
      const reflected = this.#link(`G ${ris.id} ${to.id}`, (random) => drawRisToCell(env, ris, to, random));
      risToCell.push(scaled(reflected, gain));
    }
    const feed = ris && this.#link(`G~ ${from.id} ${ris.id}`, (random) => drawCellToRis(env, from, ris, random));
    return {
      neighbours: targets.length,
      rxAntennas: radio.rxAntennas,
      txAntennas: radio.antennas,
      elements: env.elements,
      direct: joined(direct),
      risToCell: joined(risToCell),
      cellToRis: feed ?? stack([]),
    };
  }

  /** The varying part is a Gauss–Markov process, which can be carried over any gap in one exact draw. */
  #link(name: string, draw: (random: Random) => ComplexArray): ComplexArray {
    const { seed, fading } = this.#config.simulator;
    const link = this.#links.obtain(name, () => ({ still: draw(new Random(seed, name)) }));
    if (fading === undefined) return link.still;
    const step = this.#fadingStep;
    const { still, faded } = link;
    if (faded?.step === step) return faded.whole;

    const fresh = scatter(still.re.length, energy(still) / still.re.length, new Random(seed, name, step));
    const correlation = faded ? Math.exp((faded.step - step) / STEPS_PER_COHERENCE) : 0;
    const varying = faded ? weightedSum(faded.varying, correlation, fresh, Math.sqrt(1 - correlation ** 2)) : fresh;
    const whole = weightedSum(still, Math.sqrt(1 - fading.share), varying, Math.sqrt(fading.share));
    link.faded = { step, varying, whole };
    return whole;
  }
}
