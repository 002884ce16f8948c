// One slot of a schedule: its streams' rates, and their gradients by its precoders and by the channels.
import { Channels } from "./channels";
import { addScaled, Complexes, clear, complex, conj, dot, inner, re, scale, writePair } from "./complex";
import { fillCurvatures, Point, readOnFullPower, writeOnFullPower } from "./objective";
import { Receiver } from "./receiver";

/** What is kept of a slot between finding its rates and finding their gradients. */
export class Slot {
  down: bool = false;
  count: i32 = 0;
  /** By stream: its neighbour, its rate in nats, and the objective's slope by that rate. */
  cells: StaticArray<i32>;
  rates: StaticArray<f64>;
  prices: StaticArray<f64>;
  sinrs: StaticArray<f64>;
  precoders: Complexes;
  /** The lengths that the precoders had in the point: one for them all in an up slot, and one each in a down slot. */
  lengths: StaticArray<f64>;
  /** The conjugate of each stream's combiner u. */
  combiners: Complexes;
  /** With aⱼ the arrival of stream j, d SINRₖ = 2 Re Σⱼ conj(cₖⱼ) · uₖᴴ daⱼ. cₖₖ is 1, and any other is −uₖᴴaⱼ. */
  couplings: Complexes;

  constructor(maxStreams: i32, maxAntennas: i32) {
    this.cells = new StaticArray<i32>(maxStreams);
    this.rates = new StaticArray<f64>(maxStreams);
    this.prices = new StaticArray<f64>(maxStreams);
    this.sinrs = new StaticArray<f64>(maxStreams);
    this.precoders = new StaticArray<v128>(maxStreams * maxAntennas);
    this.lengths = new StaticArray<f64>(maxStreams);
    this.combiners = new StaticArray<v128>(maxStreams * maxAntennas);
    this.couplings = new StaticArray<v128>(maxStreams * maxStreams);
  }

  /** Twice the objective's slope by stream k's SINR. */
  factor(k: i32): f64 {
    return (2 * this.prices[k]) / (1 + this.sinrs[k]);
  }
}

export abstract class Direction {
  protected channels: Channels;
  /** The arrival of each stream at the receiver in hand. */
  protected heard: Complexes;
  protected gradient: Complexes;
  protected scratch: Complexes;
  private receiver: Receiver;

  constructor(channels: Channels, receiver: Receiver) {
    const antennas = max(channels.rx, channels.tx);
    this.channels = channels;
    this.heard = new StaticArray<v128>(channels.tx * antennas);
    this.gradient = new StaticArray<v128>(channels.tx * antennas);
    this.scratch = new StaticArray<v128>(antennas);
    this.receiver = receiver;
  }

  /** Reads the slot's precoders from `source`, and finds its rates. */
  abstract measure(slot: Slot, source: Point): void;

  /** Writes the gradient of Σ price × rate by the precoders, and adds its gradient by the channels to theirs. */
  abstract differentiate(slot: Slot, target: Point, curvatures: Point): void;

  protected receive(slot: Slot, k: i32, antennas: i32): void {
    const combiner = this.scratch;
    this.receiver.combine(combiner, this.heard, slot.count, k, antennas);
    for (let i = 0; i < antennas; i++) slot.combiners[k * antennas + i] = combiner[i];
    for (let j = 0; j < slot.count; j++) {
      const output = dot(combiner, 0, this.heard, j * antennas, antennas);
      if (j === k) slot.sinrs[k] = max(re(output), 0);
      slot.couplings[k * slot.count + j] = j === k ? complex(1, 0) : scale(output, -1);
    }
    slot.rates[k] = Math.log1p(slot.sinrs[k]);
  }
}

/** The cut cell sends, always on its full power, and helper k hears Hₖwⱼ. */
export class Up extends Direction {
  measure(slot: Slot, source: Point): void {
    const rx = this.channels.rx;
    const tx = this.channels.tx;
    slot.lengths[0] = readOnFullPower(slot.precoders, source, slot.count * tx);
    for (let k = 0; k < slot.count; k++) {
      const first = slot.cells[k] * rx * tx;
      for (let j = 0; j < slot.count; j++) {
        for (let r = 0; r < rx; r++) {
          this.heard[j * rx + r] = dot(slot.precoders, j * tx, this.channels.effective, first + r * tx, tx);
        }
      }
      this.receive(slot, k, rx);
    }
  }

  differentiate(slot: Slot, target: Point, curvatures: Point): void {
    const tx = this.channels.tx;
    const entries = slot.count * tx;
    clear(this.gradient, entries);
    for (let k = 0; k < slot.count; k++) {
      this.addToPrecoderGradient(slot, k);
      this.addToChannelGradient(slot, k);
    }
    fillCurvatures(
      curvatures,
      8 * entries,
      writeOnFullPower(target, this.gradient, slot.precoders, entries, slot.lengths[0]),
    );
  }

  private addToPrecoderGradient(slot: Slot, k: i32): void {
    const rx = this.channels.rx;
    const tx = this.channels.tx;
    const backward = this.scratch;
    clear(backward, tx);
    for (let r = 0; r < rx; r++) {
      addScaled(backward, 0, slot.combiners[k * rx + r], this.channels.effective, (slot.cells[k] * rx + r) * tx, tx);
    }
    for (let t = 0; t < tx; t++) backward[t] = scale(conj(backward[t]), slot.factor(k));
    for (let j = 0; j < slot.count; j++)
      addScaled(this.gradient, j * tx, slot.couplings[k * slot.count + j], backward, 0, tx);
  }

  private addToChannelGradient(slot: Slot, k: i32): void {
    const tx = this.channels.tx;
    const sent = this.scratch;
    clear(sent, tx);
    for (let j = 0; j < slot.count; j++) {
      addScaled(sent, 0, scale(conj(slot.couplings[k * slot.count + j]), slot.factor(k)), slot.precoders, j * tx, tx);
    }
    this.channels.addToGradient(slot.cells[k], slot.combiners, k * this.channels.rx, sent);
  }
}

/**
 * The helpers send, and the cut cell hears Hⱼᵀvⱼ. A point holds x for the precoder v = x · sin|x| / |x|, so that a
 * helper can take any power up to its budget, and no more.
 */
export class Down extends Direction {
  measure(slot: Slot, source: Point): void {
    const rx = this.channels.rx;
    const tx = this.channels.tx;
    const unit = this.scratch;
    clear(this.heard, slot.count * tx);
    for (let j = 0; j < slot.count; j++) {
      slot.lengths[j] = readOnFullPower(unit, source + 8 * j * rx, rx);
      const amplitude = Math.sin(slot.lengths[j]);
      for (let r = 0; r < rx; r++) {
        const entry = scale(unit[r], amplitude);
        slot.precoders[j * rx + r] = entry;
        addScaled(this.heard, j * tx, entry, this.channels.effective, (slot.cells[j] * rx + r) * tx, tx);
      }
    }
    for (let k = 0; k < slot.count; k++) this.receive(slot, k, tx);
  }

  differentiate(slot: Slot, target: Point, curvatures: Point): void {
    const rx = this.channels.rx;
    const tx = this.channels.tx;
    const byArrival = this.scratch;
    for (let j = 0; j < slot.count; j++) {
      clear(byArrival, tx);
      for (let k = 0; k < slot.count; k++) {
        addScaled(
          byArrival,
          0,
          scale(conj(slot.couplings[k * slot.count + j]), slot.factor(k)),
          slot.combiners,
          k * tx,
          tx,
        );
      }
      for (let r = 0; r < rx; r++) {
        this.gradient[r] = conj(dot(this.channels.effective, (slot.cells[j] * rx + r) * tx, byArrival, 0, tx));
      }
      this.channels.addToGradient(slot.cells[j], slot.precoders, j * rx, byArrival);
      this.writeGradient(slot, j, target + 8 * j * rx, curvatures + 8 * j * rx);
    }
  }

  /** From the gradient by v to the gradient by x. */
  private writeGradient(slot: Slot, j: i32, target: Point, curvatures: Point): void {
    const rx = this.channels.rx;
    const length = slot.lengths[j];
    const sine = Math.sin(length);
    const power = max(sine * sine, 1e-60);
    const across = sine / length;
    const along = (re(inner(slot.precoders, j * rx, this.gradient, 0, rx)) * (Math.cos(length) - across)) / power;
    const slope = sqrt(re(inner(this.gradient, 0, this.gradient, 0, rx)));
    for (let r = 0; r < rx; r++) this.gradient[r] = scale(this.gradient[r], across);
    addScaled(this.gradient, 0, complex(along, 0), slot.precoders, j * rx, rx);
    for (let r = 0; r < rx; r++) writePair(target + 8 * r, this.gradient[r]);
    const ownSlope = (slot.factor(j) * slot.sinrs[j]) / sqrt(power);
    fillCurvatures(curvatures, 8 * rx, (max(slope, ownSlope) * abs(across)) / length);
  }
}
