// A plan's objective and its gradient: Σ weight × softmin(rate, spare), with rates in nats.
import { Channels } from "./channels";
import { addScaled, Complexes, clear, complex, conj, inner, scale, writePair } from "./complex";
import { fillCurvatures, Objective, Point, Softmin, writeOnFullPower } from "./objective";
import { Receiver } from "./receiver";
import { Streams } from "./streams";

/**
 * After the angles, a point holds each stream's precoder as pairs. Only the precoders' direction counts, since they are
 * always scaled to the full power, 1.
 */
export class PlanObjective extends Objective {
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

  private softmin: Softmin = new Softmin();
  private precoderGradient: Complexes;
  /** A rate's gradient by its channel has rank one. These are its two factors, by stream. */
  private lefts: Complexes;
  private rights: Complexes;

  constructor(channels: Channels, receiver: Receiver) {
    super(channels, 8 * channels.tx * channels.tx + 16);
    const neighbours = channels.neighbours;
    const rx = channels.rx;
    const tx = channels.tx;
    this.spares = new StaticArray<f64>(neighbours);
    this.weights = new StaticArray<f64>(neighbours);
    this.streams = new Streams(channels, receiver);
    this.multipliers = new StaticArray<f64>(tx);
    this.rates = new StaticArray<f64>(tx);
    this.slopes = new StaticArray<f64>(tx);
    this.precoderGradient = new StaticArray<v128>(tx * tx);
    this.lefts = new StaticArray<v128>(tx * rx);
    this.rights = new StaticArray<v128>(tx * tx);
  }

  pointBytes(): i32 {
    return this.angleBytes + ((this.streams.count * this.channels.tx + 1) / 2) * 16;
  }

  evaluate(point: Point, gradient: Point, withAngles: bool): f64 {
    const channels = this.channels;
    if (withAngles) {
      channels.surface.turnTo(point);
      channels.applyReflection();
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

    const capped = this.softmin.of(rate, spare, this.softness * spare, this.multipliers[k]);
    const alive = rate + 1e-9 * spare;
    this.rates[k] = rate;
    this.slopes[k] = this.softmin.slope;
    this.carried += weight * min(rate, spare);
    const barrierSlope = (this.barrier * spare) / (alive * (alive + spare));
    this.addGradient(k, (2 * (weight * this.slopes[k] + barrierSlope)) / (1 + sinr));
    return weight * capped + this.barrier * Math.log(alive / (alive + spare));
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

  private writePrecoderGradient(target: i32, length: f64): void {
    const entries = this.streams.count * this.channels.tx;
    const curvature = writeOnFullPower(target, this.precoderGradient, this.streams.precoders, entries, length);
    writePair(target + 8 * entries, complex(0, 0));
    fillCurvatures(this.curvatures + this.angleBytes, this.pointBytes() - this.angleBytes, curvature);
  }
}
