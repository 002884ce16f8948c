// A problem inside the kernel, scaled so that single precision suits it, and the moves that a search is made of.
import type { Complex } from "../model/complex.ts";
import { block, type ComplexArray, energy } from "../radio/complex-array.ts";
import type { Problem } from "../radio/problem.ts";
import { type Link, waterFillingBound } from "./bound.ts";
import { ARRAYS, type Kernel, loadKernel } from "./kernel.ts";
import { fitEllipse } from "./states.ts";

/** What the RIS holds: an angle on the states' ellipse for each element, or a state for each. */
export type Surface = Float32Array | Uint8Array;

export interface Stream {
  /** Indexes the workspace's `links`. */
  readonly link: number;
  /** Nt pairs. Streams share the power in proportion to their precoders' squared lengths. */
  readonly precoder: readonly number[];
  /** What one more nat on the link is worth, from 1 when far below its spare to 0 when above. */
  readonly multiplier: number;
}

export interface Start {
  readonly surface: Surface;
  readonly streams: readonly Stream[];
}

export interface Candidate extends Start {
  /** By stream, in nats, before the cap. */
  readonly rates: readonly number[];
  /** Σ weight × min(rate, spare), in the units of the workspace's `bound`. */
  readonly value: number;
  readonly soft: number;
}

export interface Climb {
  readonly withAngles: boolean;
  /** The width of the bend that stands in for each cap, as a share of the spare. */
  readonly softness: number;
  readonly maxSteps: number;
  /** Steps that add less than this share end the climb. */
  readonly tolerance: number;
}

export interface Beam {
  readonly link: number;
  readonly strength: number;
  readonly turnRad: number;
}

type Views = Record<(typeof ARRAYS)[number], number>;

/** Below this share of the strongest signal, noise is lost in rounding. */
const MIN_NOISE = 1e-13;
/** A plan this close to the bound ends the search. */
const CLOSE_ENOUGH = 1 - 1e-6;

export class Workspace {
  /** The neighbours that could carry anything, by their index in the problem. */
  readonly cells: readonly number[];
  /** One for each of `cells`. Weights are scaled to make `bound` about 1. */
  readonly links: readonly Link[];
  readonly maxStreams: number;
  readonly tx: number;
  readonly elements: number;
  readonly states: readonly Complex[] | undefined;
  readonly boundBps: number;
  readonly enough: number = CLOSE_ENOUGH;
  readonly expired: () => boolean;
  /** By link: the most that the RIS adds to its amplitude, and the amplitude that it has without. */
  readonly reflected: readonly number[];
  readonly direct: readonly number[];
  noise = 1;

  readonly kernel: Kernel;
  readonly #at: Views;
  readonly #f32: Float32Array;
  readonly #f64: Float64Array;
  readonly #i32: Int32Array;
  /** Elements, padded to whole blocks of four. */
  readonly #lanes: number;
  #held: Surface | undefined;
  #reached = new Set<number>();

  constructor(problem: Problem, withRis: boolean, expired: () => boolean) {
    const { channels, spareBps, weights, states, powerW, noiseW, bandwidthHz } = problem;
    const { rxAntennas: rx, txAntennas: tx } = channels;
    const elements = withRis ? channels.elements : 0;
    this.cells = spareBps.flatMap((spare, cell) => (spare > 0 && weights?.[cell] !== 0 ? [cell] : []));
    this.maxStreams = Math.min(tx, this.cells.length);
    this.tx = tx;
    this.elements = elements;
    this.states = states;
    this.expired = expired;
    this.#lanes = 4 * Math.ceil(elements / 4);
    const kernel = loadKernel(expired);
    this.kernel = kernel;
    kernel.reserve(this.cells.length, rx, tx, elements);
    this.#at = Object.fromEntries(ARRAYS.map((name, index) => [name, kernel.address(index)])) as Views;
    this.#f32 = new Float32Array(kernel.memory.buffer);
    this.#f64 = new Float64Array(kernel.memory.buffer);
    this.#i32 = new Int32Array(kernel.memory.buffer);

    const directs = this.cells.map((cell) => block(channels.direct, cell, rx * tx));
    const pickups = this.cells.map((cell) => block(channels.risToCell, cell, rx * channels.elements));
    const feed = elements > 0 ? Math.sqrt(energy(channels.cellToRis)) : 0;
    const unit =
      Math.max(...directs.map((h, l) => Math.sqrt(energy(h)) + (feed && feed * Math.sqrt(energy(pickups[l]!))))) || 1;
    for (const [link, { re, im }] of directs.entries()) {
      const at = this.#at.direct / 8 + 2 * link * rx * tx;
      for (let i = 0; i < rx * tx; i++) {
        this.#f64[at + 2 * i] = re[i]! / unit;
        this.#f64[at + 2 * i + 1] = im[i]! / unit;
      }
      for (let r = 0; r < rx; r++) {
        this.#writeRow(
          this.#at.risToCell + 8 * this.#lanes * (link * rx + r),
          pickups[link]!,
          r * elements,
          1,
          feed / unit,
        );
      }
    }
    for (let t = 0; t < tx; t++) {
      this.#writeRow(this.#at.cellToRis + 8 * this.#lanes * t, channels.cellToRis, t, tx, feed > 0 ? 1 / feed : 0);
    }
    this.#f64.set(fitEllipse(states).flat(), this.#at.ellipse / 8);

    const snr = (unit * unit * powerW) / noiseW;
    const modulus = states ? Math.max(...states.map((state) => Math.hypot(...state))) : 1;
    const slack = 1 + (elements + 32) * (rx + tx) * 2 ** -26;
    const lit = modulus * kernel.measureFeed() * slack;
    this.reflected = this.cells.map((_, link) => lit * kernel.measurePickup(link));
    this.direct = this.cells.map((_, link) => kernel.measureDirect(link));
    const links = this.cells.map((cell, link) => ({
      gain: snr * (this.direct[link]! * (1 + 1e-9) + this.reflected[link]!) ** 2,
      spare: (spareBps[cell]! * Math.LN2) / bandwidthHz,
      weight: weights?.[cell] ?? 1,
    }));
    const bound = waterFillingBound(links, this.maxStreams);
    this.boundBps = (bound * bandwidthHz) / Math.LN2;
    this.links = links.map(({ gain, spare, weight }) => ({
      gain,
      spare: Math.min(spare, 100 * Math.log1p(gain) + 1e-300),
      weight: weight / bound,
    }));
    this.noise = Math.max(1 / snr, MIN_NOISE);
    kernel.setNoise(this.noise);
    this.#f64.set(
      this.links.map(({ spare }) => spare),
      this.#at.spares / 8,
    );
    this.#f64.set(
      this.links.map(({ weight }) => weight),
      this.#at.weights / 8,
    );
  }

  /** Angles that split the RIS among beams. */
  aim(beams: readonly Beam[]): Float32Array {
    for (const [index, { link, strength, turnRad }] of beams.entries())
      this.kernel.addBeam(link, strength, turnRad, index > 0);
    this.kernel.followField();
    return this.#readAngles();
  }

  /** The strongest precoder toward a link, of length 1, and its SNR on full power. */
  beamform(surface: Surface, link: number): { precoder: number[]; gain: number } {
    this.#hold(surface);
    this.#reach(link);
    const gain = this.kernel.measureEffective(link) ** 2 / this.noise;
    const at = this.#at.eigenvector / 8;
    const precoder: number[] = [];
    for (let i = 0; i < 2 * this.tx; i++) precoder.push(this.#f64[at + i]!);
    return { precoder, gain };
  }

  climb({ surface, streams }: Start, { withAngles, softness, maxSteps, tolerance }: Climb): Candidate {
    const [at, f32, f64, size] = [this.#at, this.#f32, this.#f64, 2 * this.tx];
    const first = at.point / 4 + this.#lanes;
    if (withAngles) f32.set(surface, at.point / 4);
    else this.#hold(surface);
    for (let k = 0; k < streams.length; k++) {
      const { link, precoder, multiplier } = streams[k]!;
      if (!withAngles) this.#reach(link);
      this.#i32[at.cells / 4 + k] = link;
      f64[at.multipliers / 8 + k] = Math.min(0.99, Math.max(0.01, multiplier));
      for (let i = 0; i < size; i++) f32[first + k * size + i] = precoder[i]!;
    }
    const end = first + streams.length * size;
    f32.fill(0, end, end + 2);
    const soft = this.kernel.climb(
      streams.length,
      withAngles,
      softness,
      maxSteps,
      tolerance,
      streams.length > this.maxStreams ? Infinity : this.enough,
    );
    if (withAngles) {
      this.#held = this.#readAngles();
      this.#reached = new Set(streams.map(({ link }) => link));
    }
    let power = 0;
    for (let i = first; i < end; i++) power += f32[i]! ** 2;
    const scale = power > 0 ? 1 / Math.sqrt(power) : 0;
    return {
      surface: this.#held!,
      streams: streams.map(({ link }, k) => {
        const precoder: number[] = [];
        for (let i = 0; i < size; i++) precoder.push(scale * f32[first + k * size + i]!);
        return { link, precoder, multiplier: f64[at.slopes / 8 + k]! };
      }),
      rates: streams.map((_, k) => f64[at.rates / 8 + k]!),
      value: this.kernel.carried(),
      soft,
    };
  }

  /** The coefficients of a surface. */
  reflection(surface: Surface): ComplexArray {
    this.#hold(surface);
    return this.#readRow(this.#at.reflection);
  }

  /** The objective of the last climb changes by Re Σ field · dφ. */
  field(): ComplexArray {
    this.kernel.findField();
    return this.#readRow(this.#at.field);
  }

  #hold(surface: Surface): void {
    if (surface === this.#held) return;
    if (surface instanceof Float32Array) {
      this.#f32.set(surface, this.#at.point / 4);
      this.kernel.turnToPoint();
    } else {
      for (let m = 0; m < surface.length; m++) {
        const at = this.#at.reflection / 4 + m + (m & ~3);
        this.#f32[at] = this.states![surface[m]!]![0];
        this.#f32[at + 4] = this.states![surface[m]!]![1];
      }
    }
    this.kernel.light();
    this.#held = surface;
    this.#reached.clear();
  }

  #reach(link: number): void {
    if (!this.#reached.has(link)) this.kernel.reflectTo(link);
    this.#reached.add(link);
  }

  #readAngles(): Float32Array {
    return this.#f32.slice(this.#at.point / 4, this.#at.point / 4 + this.#lanes);
  }

  #writeRow(address: number, { re, im }: ComplexArray, first: number, stride: number, scale: number): void {
    const f32 = this.#f32;
    for (let m = 0; m < this.elements; m++) {
      const at = (address >> 2) + m + (m & ~3);
      f32[at] = scale * re[first + m * stride]!;
      f32[at + 4] = scale * im[first + m * stride]!;
    }
  }

  #readRow(address: number): ComplexArray {
    const [re, im] = [new Float32Array(this.elements), new Float32Array(this.elements)];
    for (let m = 0; m < this.elements; m++) {
      const at = (address >> 2) + m + (m & ~3);
      re[m] = this.#f32[at]!;
      im[m] = this.#f32[at + 4]!;
    }
    return { re, im };
  }
}
