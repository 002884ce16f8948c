// What the climb maximizes, and its gradient: Σ weight × softmin(rate, spare), with rates in nats.
import { Channels } from "./channels";
import { addScaled, Complexes, clear, complex, conj, inner, re, scale, writePair } from "./complex";
import { allocate } from "./rows";
import { Streams } from "./streams";

/**
 * A point is an array of f32: one angle per element, padded as rows are, then each stream's precoder as pairs.
 * Only the precoders' direction counts, since they are always scaled to the full power, 1.
 */
export type Point = i32;

/** The field turns with the elements, so they gain from longer steps than each one's own curvature suggests. */
const ANGLE_BOLDNESS: f32 = 1 / 0.35;

export class Objective {
  /** The most bytes that a point takes. */
  capacity: i32;
  /** By neighbour. */
  spares: StaticArray<f64>;
  weights: StaticArray<f64>;
  streams: Streams;
  /** By stream: the softmin's slope where the rate meets the spare. This is the cap's Lagrange multiplier. */
  multipliers: StaticArray<f64>;
  /** The width of the softmin's bend, as a share of the spare. */
  softness: f64 = 1;
  /** Adds barrier × ln(rate / (rate + spare)) per stream. A stream without power has no gradient, so it would stay so. */
  barrier: f64 = 0;

  // What the last `evaluate` found.
  rates: StaticArray<f64>;
  slopes: StaticArray<f64>;
  /** Σ weight × min(rate, spare). */
  carried: f64 = 0;
  /** Estimates of the second derivative along each coordinate of a point. */
  curvatures: Point;

  private channels: Channels;
  private precoderGradient: Complexes;
  /** A rate's gradient by its channel has rank one. These are its two factors, by stream. */
  private lefts: Complexes;
  private rights: Complexes;

  constructor(channels: Channels) {
    const neighbours = channels.neighbours;
    const rx = channels.rx;
    const tx = channels.tx;
    this.spares = new StaticArray<f64>(neighbours);
    this.weights = new StaticArray<f64>(neighbours);
    this.streams = new Streams(channels);
    this.multipliers = new StaticArray<f64>(tx);
    this.rates = new StaticArray<f64>(tx);
    this.slopes = new StaticArray<f64>(tx);
    const capacity = channels.rowBytes / 2 + 8 * tx * tx + 16;
    this.capacity = capacity;
    this.curvatures = allocate(capacity);
    this.channels = channels;
    this.precoderGradient = new StaticArray<v128>(tx * tx);
    this.lefts = new StaticArray<v128>(tx * rx);
    this.rights = new StaticArray<v128>(tx * tx);
  }

  /** Where a point's precoders begin. */
  get angleBytes(): i32 {
    return this.channels.rowBytes / 2;
  }

  get pointBytes(): i32 {
    return this.angleBytes + ((this.streams.count * this.channels.tx + 1) / 2) * 16;
  }

  /** Unless `withAngles`, the effective channels are taken as they stand and the angles are left alone. */
  evaluate(point: Point, gradient: Point, withAngles: bool): f64 {
    const channels = this.channels;
    if (withAngles) {
      channels.surface.turnTo(point);
      channels.light();
      for (let k = 0; k < this.streams.count; k++) channels.reflectTo(this.streams.cells[k]);
    }
    const length = this.streams.read(point + this.angleBytes);
    clear(this.precoderGradient, this.streams.count * channels.tx);
    clear(this.rights, this.streams.count * channels.tx);
    this.carried = 0;
    let value: f64 = 0;
    for (let k = 0; k < this.streams.count; k++) value += this.addStream(k);
    this.writePrecoderGradient(gradient + this.angleBytes, length);
    if (withAngles) {
      this.findField(-1);
      this.writeAngleGradient(gradient);
    }
    return value;
  }

  /** Puts in the surface's field the gradient by φ at the last point evaluated, less one stream's part unless that is −1. */
  findField(without: i32): void {
    const channels = this.channels;
    channels.surface.clearField();
    for (let k = 0; k < this.streams.count; k++) {
      if (k === without) continue;
      channels.addField(this.streams.cells[k], this.lefts, k * channels.rx, this.rights, k * channels.tx);
    }
  }

  /** Returns one stream's part of the objective, and adds its part of the gradients. */
  private addStream(k: i32): f64 {
    const cell = this.streams.cells[k];
    const sinr = this.streams.receive(k);
    const rate = Math.log1p(sinr);
    const spare = this.spares[cell];
    const weight = this.weights[cell];

    // softmin = −width · ln(λ·e^(−rate/width) + (1 − λ)·e^(−spare/width)), taken from the smaller of the two.
    const width = this.softness * spare;
    const fade = Math.exp(-abs(rate - spare) / width);
    const belowCap = this.multipliers[k] * (rate < spare ? 1 : fade);
    const total = belowCap + (1 - this.multipliers[k]) * (rate < spare ? fade : 1);
    const alive = rate + 1e-9 * spare;
    this.rates[k] = rate;
    this.slopes[k] = belowCap / total;
    this.carried += weight * min(rate, spare);
    const barrierSlope = (this.barrier * spare) / (alive * (alive + spare));
    this.addGradient(k, (2 * (weight * this.slopes[k] + barrierSlope)) / (1 + sinr));
    return weight * (min(rate, spare) - width * Math.log(total)) + this.barrier * Math.log(alive / (alive + spare));
  }

  /** With combiner u, d SINR = 2 Re Σⱼ conj(cⱼ) · uᴴ d(H wⱼ), where cⱼ is 1 for the stream itself and −uᴴHwⱼ else. */
  private addGradient(k: i32, factor: f64): void {
    const rx = this.channels.rx;
    const tx = this.channels.tx;
    const streams = this.streams;
    for (let r = 0; r < rx; r++) this.lefts[k * rx + r] = scale(conj(streams.combiner[r]), factor);
    for (let j = 0; j < streams.count; j++) {
      const c = j === k ? complex(1, 0) : scale(inner(streams.combiner, 0, streams.heard, j * rx, rx), -1);
      addScaled(this.precoderGradient, j * tx, scale(c, factor), streams.backward, 0, tx);
      addScaled(this.rights, k * tx, conj(c), streams.precoders, j * tx, tx);
    }
  }

  /** More power is not on offer, so the part of the gradient along the precoders goes. Its size is power's price. */
  private writePrecoderGradient(target: i32, length: f64): void {
    const entries = this.streams.count * this.channels.tx;
    const precoders = this.streams.precoders;
    const price = re(inner(precoders, 0, this.precoderGradient, 0, entries));
    addScaled(this.precoderGradient, 0, complex(-price, 0), precoders, 0, entries);
    for (let i = 0; i < entries; i++) writePair(target + 8 * i, scale(this.precoderGradient[i], 1 / length));
    writePair(target + 8 * entries, complex(0, 0));
    const curvature = f32x4.splat(<f32>max(price / (length * length), 1e-12));
    for (let at = this.angleBytes; at < this.pointBytes; at += 16) v128.store(this.curvatures + at, curvature);
  }

  private writeAngleGradient(target: i32): void {
    const mean = this.channels.surface.slopes(target, this.curvatures);
    // The floor keeps an element in a weak field from spinning.
    const floor = f32x4.splat(<f32>max(mean / 2, 1e-15));
    const boldness = f32x4.splat(1 / ANGLE_BOLDNESS);
    for (let at = this.curvatures; at < this.curvatures + this.angleBytes; at += 16) {
      v128.store(at, f32x4.mul(boldness, f32x4.add(v128.load(at), floor)));
    }
  }
}
