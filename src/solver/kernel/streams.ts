// The streams that the cut cell sends, and what their receivers make of them.
import { Channels } from "./channels";
import { addScaled, Complexes, clear, conj, inner, re, scale, writePair } from "./complex";
import { readOnFullPower } from "./objective";
import { Receiver } from "./receiver";

export class Streams {
  /** At most one per transmit antenna. */
  count: i32 = 0;
  /** By stream: the neighbour that it goes to. */
  cells: StaticArray<i32>;
  /** count × tx, of power 1 in all. */
  precoders: Complexes;

  // What the last `receive` found.
  /** Hw for each stream: count × rx. */
  heard: Complexes;
  /** u */
  combiner: Complexes;
  /** Hᴴu: the channel as the transmitter sees it through the combiner. */
  backward: Complexes;

  private channels: Channels;
  private conjugates: Complexes;
  private receiver: Receiver;
  private backwards: Complexes;

  constructor(channels: Channels, receiver: Receiver) {
    const rx = channels.rx;
    const tx = channels.tx;
    this.cells = new StaticArray<i32>(tx);
    this.precoders = new StaticArray<v128>(tx * tx);
    this.heard = new StaticArray<v128>(tx * rx);
    this.combiner = new StaticArray<v128>(rx);
    this.backward = new StaticArray<v128>(tx);
    this.channels = channels;
    this.conjugates = new StaticArray<v128>(tx * tx);
    this.receiver = receiver;
    this.backwards = new StaticArray<v128>(tx * tx);
  }

  /** Takes precoders as pairs of f32, scales them to unit power, and returns the length that they had. */
  read(source: i32): f64 {
    const entries = this.count * this.channels.tx;
    const length = readOnFullPower(this.precoders, source, entries);
    for (let i = 0; i < entries; i++) this.conjugates[i] = conj(this.precoders[i]);
    return length;
  }

  /** Equations 3 and 4: the SINR of stream k under its MMSE combiner. */
  receive(k: i32): f64 {
    const rx = this.channels.rx;
    const tx = this.channels.tx;
    const effective = this.channels.effective;
    const first = this.cells[k] * rx * tx;
    const heard = this.heard;
    const combiner = this.combiner;
    for (let j = 0; j < this.count; j++) {
      for (let r = 0; r < rx; r++) heard[j * rx + r] = inner(this.conjugates, j * tx, effective, first + r * tx, tx);
    }
    this.receiver.combine(combiner, heard, this.count, k, rx);

    clear(this.backward, tx);
    for (let r = 0; r < rx; r++) {
      addScaled(this.backward, 0, combiner[r], effective, first + r * tx, tx);
      combiner[r] = conj(combiner[r]);
    }
    for (let t = 0; t < tx; t++) this.backward[t] = conj(this.backward[t]);
    return max(re(inner(combiner, 0, heard, k * rx, rx)), 0);
  }

  /**
   * Turns each precoder at `target`, keeping its power, into the MMSE combiner of the same link run backward. At high
   * SNR that is zero forcing, whose nulls are too narrow for a climb to find.
   */
  steerNulls(target: i32): void {
    const tx = this.channels.tx;
    const steered = this.backward;
    this.read(target);
    for (let k = 0; k < this.count; k++) {
      this.receive(k);
      const factor =
        this.lengthOf(k) / max(sqrt(re(inner(this.combiner, 0, this.combiner, 0, this.channels.rx))), 1e-300);
      for (let t = 0; t < tx; t++) this.backwards[k * tx + t] = scale(this.backward[t], factor);
    }
    for (let k = 0; k < this.count; k++) {
      this.receiver.combine(steered, this.backwards, this.count, k, tx);
      const length = sqrt(re(inner(steered, 0, steered, 0, tx)));
      const factor = length > 0 ? this.lengthOf(k) / length : 0;
      for (let t = 0; t < tx; t++) writePair(target + 8 * (k * tx + t), scale(conj(steered[t]), factor));
    }
  }

  private lengthOf(k: i32): f64 {
    const tx = this.channels.tx;
    return sqrt(re(inner(this.precoders, k * tx, this.precoders, k * tx, tx)));
  }
}
