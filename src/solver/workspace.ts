// The operations that a search is made of, on a problem that the kernel holds.
import type { Complex } from "../model/complex.ts";
import type { ComplexArray } from "../radio/complex-array.ts";
import type { Problem } from "../radio/problem.ts";
import { type Candidate, ENOUGH, type Stream, type Surface } from "./candidate.ts";
import { EffectiveChannels } from "./effective-channels.ts";
import { type Kernel, readRow } from "./kernel.ts";
import { type LoadedLink, load } from "./load.ts";

export interface Climb {
  /** Each cap is smoothed into a soft minimum. This is the width of its bend, as a share of the spare. */
  readonly softness: number;
  readonly maxSteps: number;
  /** Steps that add less than this share of the value end the climb. */
  readonly tolerance: number;
  /** How hard weak streams are kept alive, as a share of the value. */
  readonly barrier?: number;
  /** Shifts each soft minimum by its cap's Lagrange multiplier, so that the peak lies on the cap. Only for use near a peak. */
  readonly settled?: boolean;
  /** Holds the surface still, as a pattern of states always is. */
  readonly precodersOnly?: boolean;
  /** With a still surface: how many times to turn the precoders away from one another's receivers first. */
  readonly nullingRounds?: number;
}

/** A beam of strength 1 asks for as much of the RIS as any other of strength 1. */
export interface Beam {
  readonly link: number;
  readonly strength: number;
}

export class Workspace {
  readonly links: readonly LoadedLink[];
  readonly maxStreams: number;
  /** Zero without a RIS. */
  readonly elements: number;
  /** Absent without a RIS, and for one of any phase. */
  readonly states: readonly Complex[] | undefined;
  readonly boundBps: number;
  readonly expired: () => boolean;
  readonly rxAntennas: number;
  readonly kernel: Kernel;
  readonly channels: EffectiveChannels;

  readonly #noise: number;
  readonly #precoderLength: number;

  /** Takes the thread's kernel from any earlier workspace. */
  constructor(problem: Problem, withRis: boolean, expired: () => boolean) {
    this.elements = withRis ? problem.channels.elements : 0;
    const { kernel, links, noise, boundBps } = load(problem, this.elements, expired);
    this.links = links;
    this.maxStreams = Math.min(problem.channels.txAntennas, links.length);
    this.states = this.elements > 0 ? problem.states : undefined;
    this.boundBps = boundBps;
    this.expired = expired;
    this.kernel = kernel;
    this.#noise = noise;
    this.#precoderLength = 2 * problem.channels.txAntennas;
    this.rxAntennas = problem.channels.rxAntennas;
    this.channels = new EffectiveChannels(kernel, this.states);
  }

  /** Angles that split the RIS among beams. */
  aim(beams: readonly Beam[]): Float32Array {
    this.kernel.run.clearField();
    return this.#follow(beams, 1);
  }

  /**
   * For each change, angles that serve a new beam and the streams of the candidate last climbed. The stream at `without`
   * is left out, or none at −1. At strength 1 the beam counts as much as all the streams did.
   */
  reaim(changes: readonly { without: number; beam: Beam }[]): Float32Array[] {
    const size = this.kernel.run.findField(-1) * Math.sqrt(this.elements);
    return changes.map(({ without, beam }) => {
      this.kernel.run.findField(without);
      return this.#follow([beam], size || 1);
    });
  }

  /** The strongest precoder toward a link, of length 1, and its SNR on full power. */
  beamform(surface: Surface, link: number): { precoder: number[]; gain: number } {
    this.channels.form(surface, link);
    const gain = this.kernel.run.measureEffective(link) ** 2 / this.#noise;
    return { precoder: this.#readPrecoder(this.kernel.eigenvector, 0, 1), gain };
  }

  climb({ surface, streams, value }: Candidate, climb: Climb): Candidate {
    const { run, point, cells, multipliers, lanes } = this.kernel;
    const withAngles = surface instanceof Float32Array && lanes > 0 && !climb.precodersOnly;
    if (withAngles) point.set(surface);
    for (const [k, { link, precoder, multiplier }] of streams.entries()) {
      if (!withAngles) this.channels.form(surface, link);
      cells[k] = link;
      multipliers[k] = climb.settled ? Math.min(0.99, Math.max(0.01, multiplier)) : 0.5;
      point.set(precoder, lanes + k * this.#precoderLength);
    }
    const end = lanes + streams.length * this.#precoderLength;
    point.fill(0, end, end + 2);

    run.setObjective(streams.length, climb.softness, ((climb.barrier ?? 0) * value) / this.maxStreams);
    for (let round = 0; round < (climb.nullingRounds ?? 0); round++) run.steerNulls();
    // Rounding the angles to states will lose a little, so until then the climb goes on past the bound.
    run.climb(
      withAngles,
      climb.maxSteps,
      climb.tolerance,
      withAngles && this.states ? Number.POSITIVE_INFINITY : ENOUGH,
    );
    const reached = withAngles ? this.channels.takeClimbed(streams) : surface;
    return { surface: reached, streams: this.#readStreams(streams.length), value: run.carried() };
  }

  /** The diagonal of Φ. */
  reflection(surface: Surface): ComplexArray {
    this.channels.hold(surface);
    return readRow(this.kernel.reflection, this.elements);
  }

  /** At the end of the last climb, its objective changes by Re Σ field · dφ. */
  field(): ComplexArray {
    this.kernel.run.findField(-1);
    return readRow(this.kernel.field, this.elements);
  }

  #follow(beams: readonly Beam[], size: number): Float32Array {
    const { run, point, lanes } = this.kernel;
    for (const { link, strength } of beams) run.addBeam(link, (size * strength) / (this.links[link]!.cascade + 1e-15));
    run.followField();
    return point.slice(0, lanes);
  }

  #readStreams(count: number): Stream[] {
    const { point, lanes, cells, rates, slopes } = this.kernel;
    let power = 0;
    for (let i = 0; i < count * this.#precoderLength; i++) power += point[lanes + i]! ** 2;
    const streams: Stream[] = [];
    for (let k = 0; k < count; k++) {
      const precoder = this.#readPrecoder(point, lanes + k * this.#precoderLength, power > 0 ? power ** -0.5 : 0);
      streams.push({ link: cells[k]!, precoder, rate: rates[k]!, multiplier: slopes[k]! });
    }
    return streams;
  }

  #readPrecoder(source: Float32Array | Float64Array, start: number, scale: number): number[] {
    const precoder: number[] = [];
    for (let i = 0; i < this.#precoderLength; i++) precoder.push(scale * source[start + i]!);
    return precoder;
  }
}
