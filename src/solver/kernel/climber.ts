// L-BFGS (Nocedal and Wright, Numerical Optimization, algorithm 7.4), uphill, with a backtracking line search.
import { Objective, Point } from "./objective";
import { allocate, sumOfLanes } from "./rows";

/** Whether the caller's deadline has passed. */
declare function expired(): bool;

const HISTORY = 8;
const MAX_BACKTRACKS = 12;
const SUFFICIENT_RISE: f64 = 1e-4;

export class Climber {
  /** Where the climb starts, and ends. */
  point: Point;
  gradient: Point;

  private objective: Objective;
  private trial: Point;
  private trialGradient: Point;
  private direction: Point;
  /** Rings of the latest steps, the fall in the gradient over each, and the product of the two. */
  private steps: Point;
  private falls: Point;
  private products: StaticArray<f64> = new StaticArray<f64>(HISTORY);
  private shares: StaticArray<f64> = new StaticArray<f64>(HISTORY);
  private remembered: i32 = 0;
  /** Scales the objective's own estimate of its curvature. */
  private stride: f64 = 1;
  private capacity: i32;
  /** The bytes of a point that this climb moves. */
  private from: i32 = 0;
  private to: i32 = 0;

  /** `capacity` is the largest of any objective that will be climbed. */
  constructor(objective: Objective, capacity: i32) {
    this.point = allocate(capacity);
    this.gradient = allocate(capacity);
    this.objective = objective;
    this.trial = allocate(capacity);
    this.trialGradient = allocate(capacity);
    this.direction = allocate(capacity);
    this.steps = allocate(HISTORY * capacity);
    this.falls = allocate(HISTORY * capacity);
    this.capacity = capacity;
  }

  /**
   * Returns the objective's value, and leaves it evaluated at `point`. Stops after `maxSteps`, once `enough` is carried,
   * or after two steps in a row that each add less than `tolerance` of what is carried.
   */
  climb(objective: Objective, withAngles: bool, maxSteps: i32, tolerance: f64, enough: f64): f64 {
    this.objective = objective;
    this.from = withAngles ? 0 : objective.angleBytes;
    this.to = objective.pointBytes();
    this.remembered = 0;
    this.stride = 1;
    let value = objective.evaluate(this.point, this.gradient, withAngles);
    for (let step = 0, slow = 0; step < maxSteps && slow < 2 && objective.carried < enough && !expired(); step++) {
      const next = this.searchLine(value, withAngles);
      if (!(next > value)) return objective.evaluate(this.point, this.gradient, withAngles);
      this.accept();
      slow = next - value < tolerance * objective.carried ? slow + 1 : 0;
      value = next;
    }
    return value;
  }

  /** Leaves a higher point in `trial` and returns its value, or else returns `value`. */
  private searchLine(value: f64, withAngles: bool): f64 {
    this.findDirection();
    const slope = this.dot(this.direction, this.gradient);
    let length: f64 = min(1, this.objective.carried / slope);
    for (let tries = 0; tries < MAX_BACKTRACKS && length * slope > 1e-9 * this.objective.carried; tries++) {
      this.addScaled(this.trial, this.point, length, this.direction);
      const next = this.objective.evaluate(this.trial, this.trialGradient, withAngles);
      const promised = length * slope;
      if (next >= value + SUFFICIENT_RISE * promised) return next;
      // To the peak of the parabola through what is known.
      const shrink = promised / (2 * (promised - (next - value)));
      length *= max(shrink, 0.1);
    }
    return value;
  }

  private findDirection(): void {
    const direction = this.direction;
    const oldest = max(0, this.remembered - HISTORY);
    memory.copy(direction + this.from, this.gradient + this.from, this.to - this.from);
    for (let age = this.remembered - 1; age >= oldest; age--) {
      const slot = age % HISTORY;
      this.shares[slot] = this.dot(this.steps + slot * this.capacity, direction) / this.products[slot];
      this.addScaled(direction, direction, -this.shares[slot], this.falls + slot * this.capacity);
    }
    this.precondition(direction, direction, this.stride);
    for (let age = oldest; age < this.remembered; age++) {
      const slot = age % HISTORY;
      const share = this.dot(this.falls + slot * this.capacity, direction) / this.products[slot];
      this.addScaled(direction, direction, this.shares[slot] - share, this.steps + slot * this.capacity);
    }
  }

  /** Moves to the trial point, and learns from the step. */
  private accept(): void {
    const slot = this.remembered % HISTORY;
    const step = this.steps + slot * this.capacity;
    const fall = this.falls + slot * this.capacity;
    this.addScaled(step, this.trial, -1, this.point);
    this.addScaled(fall, this.gradient, -1, this.trialGradient);
    memory.copy(this.point + this.from, this.trial + this.from, this.to - this.from);
    memory.copy(this.gradient + this.from, this.trialGradient + this.from, this.to - this.from);

    const product = this.dot(step, fall);
    if (product > 0) {
      this.precondition(this.direction, fall, 1);
      this.stride = min(product / this.dot(this.direction, fall), 1e3);
      this.products[slot] = product;
      this.remembered++;
    } else {
      // The objective is convex here, which L-BFGS cannot model: start afresh, with longer steps.
      this.stride *= 2;
      this.remembered = 0;
    }
  }

  private dot(a: Point, b: Point): f64 {
    let sum = f32x4.splat(0);
    for (let at = this.from, to = this.to; at < to; at += 16) {
      sum = f32x4.add(sum, f32x4.mul(v128.load(a + at), v128.load(b + at)));
    }
    return sumOfLanes(sum);
  }

  /** target = a + factor · b */
  private addScaled(target: Point, a: Point, factor: f64, b: Point): void {
    const factors = f32x4.splat(<f32>factor);
    for (let at = this.from, to = this.to; at < to; at += 16) {
      v128.store(target + at, f32x4.add(v128.load(a + at), f32x4.mul(factors, v128.load(b + at))));
    }
  }

  /** target = factor · source / curvatures */
  private precondition(target: Point, source: Point, factor: f64): void {
    const factors = f32x4.splat(<f32>factor);
    const curvatures = this.objective.curvatures;
    for (let at = this.from, to = this.to; at < to; at += 16) {
      v128.store(target + at, f32x4.div(f32x4.mul(factors, v128.load(source + at)), v128.load(curvatures + at)));
    }
  }
}
