// A schedule's objective and its gradient: the smaller of the two directions' Σ weight × min(carried, spare), smoothed.
import { Channels } from "./channels";
import { fillCurvatures, Objective, Point, Softmin } from "./objective";
import { Receiver } from "./receiver";
import { Direction, Down, Slot, Up } from "./slot";

/** A search holds more slots than a schedule may keep. */
const MAX_SLOTS = 24;
/** A slot's part of a point begins with one f32, padded. The slots' shares are in proportion to its square. */
const SHARE_BYTES = 16;
/** The caps bend the objective along the shares by about this many times the price of air time. */
const SHARE_CURVATURE: f64 = 8;

function bytesPerSlot(channels: Channels): i32 {
  return SHARE_BYTES + ((channels.tx * max(channels.rx, channels.tx) + 1) / 2) * 16;
}

/** A flow is one neighbour in one direction. Arrays by flow list the neighbours up, and then the neighbours down. */
export class ScheduleObjective extends Objective {
  slots: StaticArray<Slot> = new StaticArray<Slot>(MAX_SLOTS);
  count: i32 = 0;
  slotBytes: i32;
  /** What the shares add up to. */
  frame: f64 = 1;
  /** By flow, in nats. A flow with no spare is left out. */
  spares: StaticArray<f64>;
  /** By direction. A direction of weight zero is left out. */
  weights: StaticArray<f64> = new StaticArray<f64>(2);
  /**
   * By flow, and then one for up against down: the slope of each smooth minimum where its two sides meet. These are
   * Lagrange multipliers. `slopes` holds the slopes at the last point evaluated.
   */
  multipliers: StaticArray<f64>;
  slopes: StaticArray<f64>;
  /** By flow: the objective's slope by what the flow carries. */
  prices: StaticArray<f64>;
  /** The width of each cap's bend, as a share of the spare. At zero the objective is Σ price × carried instead. */
  softness: f64 = 1;
  /** The width of the bend between the two directions. */
  balanceWidth: f64 = 1;

  private up: Direction;
  private down: Direction;
  private softmin: Softmin = new Softmin();
  private shares: StaticArray<f64> = new StaticArray<f64>(MAX_SLOTS);
  /** By slot: Σ price × rate. */
  private worths: StaticArray<f64> = new StaticArray<f64>(MAX_SLOTS);
  /** By flow: Σ share × rate. */
  private loads: StaticArray<f64>;
  /** By neighbour: whether any slot has a stream of its. */
  private used: StaticArray<bool>;

  constructor(channels: Channels, receiver: Receiver) {
    super(channels, MAX_SLOTS * bytesPerSlot(channels));
    const flows = 2 * channels.neighbours;
    this.slotBytes = bytesPerSlot(channels);
    this.spares = new StaticArray<f64>(flows);
    this.multipliers = new StaticArray<f64>(flows + 1);
    this.slopes = new StaticArray<f64>(flows + 1);
    this.prices = new StaticArray<f64>(flows);
    this.up = new Up(channels, receiver);
    this.down = new Down(channels, receiver);
    this.loads = new StaticArray<f64>(flows);
    this.used = new StaticArray<bool>(channels.neighbours);
    for (let s = 0; s < MAX_SLOTS; s++) this.slots[s] = new Slot(channels.tx, max(channels.rx, channels.tx));
  }

  pointBytes(): i32 {
    return this.slotStart(this.count);
  }

  /** Where a slot's precoders begin in a point. */
  precoderStart(slot: i32): i32 {
    return this.slotStart(slot) + SHARE_BYTES;
  }

  evaluate(point: Point, gradient: Point, withAngles: bool): f64 {
    if (withAngles) this.reflect(point);
    const squares = this.readShares(point);
    this.measureLoads(point);
    const value = this.softness > 0 ? this.balanceDirections() : this.sumAtPrices();

    memory.fill(gradient + this.angleBytes, 0, this.count * this.slotBytes);
    this.channels.clearGradient();
    for (let s = 0; s < this.count; s++) this.differentiateSlot(s, gradient);
    this.writeShareGradient(point, gradient, squares);
    if (withAngles) {
      this.findField();
      this.writeAngleGradient(gradient);
    }
    return value;
  }

  /** Puts in the surface's field the gradient by φ at the last point evaluated. */
  findField(): void {
    this.markUsed();
    this.channels.surface.clearField();
    for (let cell = 0; cell < this.channels.neighbours; cell++)
      if (this.used[cell]) this.channels.addGradientField(cell);
  }

  slotStart(slot: i32): i32 {
    return this.angleBytes + slot * this.slotBytes;
  }

  private flowOf(slot: Slot, k: i32): i32 {
    return slot.cells[k] + (slot.down ? this.channels.neighbours : 0);
  }

  private markUsed(): void {
    this.used.fill(false);
    for (let s = 0; s < this.count; s++) {
      for (let k = 0; k < this.slots[s].count; k++) this.used[this.slots[s].cells[k]] = true;
    }
  }

  private reflect(point: Point): void {
    this.markUsed();
    this.channels.surface.turnTo(point);
    this.channels.applyReflection();
    for (let cell = 0; cell < this.channels.neighbours; cell++) if (this.used[cell]) this.channels.reflectTo(cell);
  }

  /** Returns the sum of the squares that the shares are in proportion to. */
  private readShares(point: Point): f64 {
    let squares: f64 = 1e-60;
    for (let s = 0; s < this.count; s++) {
      const root = <f64>load<f32>(point + this.slotStart(s));
      this.shares[s] = root * root;
      squares += root * root;
    }
    for (let s = 0; s < this.count; s++) this.shares[s] *= this.frame / squares;
    return squares;
  }

  private measureLoads(point: Point): void {
    this.loads.fill(0);
    for (let s = 0; s < this.count; s++) {
      const slot = this.slots[s];
      (slot.down ? this.down : this.up).measure(slot, point + this.precoderStart(s));
      for (let k = 0; k < slot.count; k++) this.loads[this.flowOf(slot, k)] += this.shares[s] * slot.rates[k];
    }
  }

  private sumAtPrices(): f64 {
    this.carried = 0;
    for (let flow = 0; flow < this.loads.length; flow++) this.carried += this.prices[flow] * this.loads[flow];
    return this.carried;
  }

  /** Returns the objective, and sets the prices. */
  private balanceDirections(): f64 {
    const neighbours = this.channels.neighbours;
    this.carried = Infinity;
    const up = this.capDirection(0);
    const down = this.capDirection(1);
    if (this.weights[1] === 0) return up;
    if (this.weights[0] === 0) return down;

    const value = this.softmin.of(up, down, this.balanceWidth, this.multipliers[2 * neighbours]);
    const slope = this.softmin.slope;
    this.slopes[2 * neighbours] = slope;
    for (let flow = 0; flow < 2 * neighbours; flow++) this.prices[flow] *= flow < neighbours ? slope : 1 - slope;
    return value;
  }

  /** Returns one direction's Σ weight × softmin(load, spare), and lowers `carried` to its sum without the smoothing. */
  private capDirection(direction: i32): f64 {
    const neighbours = this.channels.neighbours;
    const weight = this.weights[direction];
    let smooth: f64 = 0;
    let exact: f64 = 0;
    for (let flow = direction * neighbours; flow < (direction + 1) * neighbours; flow++) {
      const spare = this.spares[flow];
      this.prices[flow] = 0;
      if (spare === 0) continue;
      smooth += this.softmin.of(this.loads[flow], spare, this.softness * spare, this.multipliers[flow]);
      this.slopes[flow] = this.softmin.slope;
      this.prices[flow] = weight * this.softmin.slope;
      // Measured from its value at no load, so that the smoothing favours neither direction.
      smooth -= this.softmin.of(0, spare, this.softness * spare, this.multipliers[flow]);
      exact += min(this.loads[flow], spare);
    }
    if (weight > 0) this.carried = min(this.carried, weight * exact);
    return weight * smooth;
  }

  private differentiateSlot(s: i32, gradient: Point): void {
    const slot = this.slots[s];
    this.worths[s] = 0;
    for (let k = 0; k < slot.count; k++) {
      const price = this.prices[this.flowOf(slot, k)];
      slot.prices[k] = this.shares[s] * price;
      this.worths[s] += price * slot.rates[k];
    }
    const start = this.precoderStart(s);
    fillCurvatures(this.curvatures + start, this.slotBytes - SHARE_BYTES, 1);
    (slot.down ? this.down : this.up).differentiate(slot, gradient + start, this.curvatures + start);
  }

  private writeShareGradient(point: Point, gradient: Point, squares: f64): void {
    let frameWorth: f64 = 0;
    for (let s = 0; s < this.count; s++) frameWorth += this.shares[s] * this.worths[s];
    for (let s = 0; s < this.count; s++) {
      const start = this.slotStart(s);
      const root = <f64>load<f32>(point + start);
      store<f32>(gradient + start, <f32>((2 * root * (this.frame * this.worths[s] - frameWorth)) / squares));
      fillCurvatures(this.curvatures + start, SHARE_BYTES, (SHARE_CURVATURE * frameWorth) / squares);
    }
  }
}
