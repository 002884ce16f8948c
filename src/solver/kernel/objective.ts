// What a climb maximizes: the parts that the objectives of a plan and of a schedule have in common.
import { Channels } from "./channels";
import { addScaled, Complexes, complex, inner, re, scale, writePair } from "./complex";
import { allocate } from "./rows";

/** The address of an array of f32: one angle per element, padded as rows are, then the objective's other variables. */
export type Point = i32;

/** The gradient turns with the elements, so they gain from longer steps than each one's own curvature suggests. */
const ANGLE_STEP_FACTOR: f32 = 1 / 0.35;

export abstract class Objective {
  /** The most bytes that a point takes. */
  capacity: i32;
  /** Where a point's angles end. */
  angleBytes: i32;
  /** The objective at the last point evaluated, with no smoothing. */
  carried: f64 = 0;
  /** Estimates of the second derivative along each coordinate of that point. */
  curvatures: Point;

  protected channels: Channels;

  constructor(channels: Channels, otherBytes: i32) {
    const capacity = channels.rowBytes / 2 + otherBytes;
    this.capacity = capacity;
    this.angleBytes = channels.rowBytes / 2;
    this.curvatures = allocate(capacity);
    this.channels = channels;
  }

  abstract pointBytes(): i32;

  /** Unless `withAngles`, the effective channels are taken as they stand and the angles are left alone. */
  abstract evaluate(point: Point, gradient: Point, withAngles: bool): f64;

  /** Turns the surface's field into the gradient by the angles. */
  protected writeAngleGradient(target: Point): void {
    const mean = this.channels.surface.slopes(target, this.curvatures);
    // The floor keeps an element in a weak field from spinning.
    const floor = f32x4.splat(<f32>max(mean / 2, 1e-15));
    const factor = f32x4.splat(1 / ANGLE_STEP_FACTOR);
    for (let at = this.curvatures; at < this.curvatures + this.angleBytes; at += 16) {
      v128.store(at, f32x4.mul(factor, f32x4.add(v128.load(at), floor)));
    }
  }
}

/** A smooth minimum: −width · ln(λ·e^(−a/width) + (1 − λ)·e^(−b/width)), where λ is its slope by a at a = b. */
export class Softmin {
  /** The slope by a, at the last `of`. */
  slope: f64 = 0;

  of(a: f64, b: f64, width: f64, multiplier: f64): f64 {
    const fade = Math.exp(-abs(a - b) / width);
    const first = multiplier * (a < b ? 1 : fade);
    const total = first + (1 - multiplier) * (a < b ? fade : 1);
    this.slope = first / total;
    return min(a, b) - width * Math.log(total);
  }
}

/** Reads precoders that share one power budget, as pairs of f32, and scales them to power 1. Returns their length. */
export function readOnFullPower(precoders: Complexes, source: Point, entries: i32): f64 {
  for (let i = 0; i < entries; i++) precoders[i] = f64x2.promote_low_f32x4(v128.load64_zero(source + 8 * i));
  const length = max(sqrt(re(inner(precoders, 0, precoders, 0, entries))), 1e-30);
  for (let i = 0; i < entries; i++) precoders[i] = scale(precoders[i], 1 / length);
  return length;
}

/**
 * Writes the gradient by what `readOnFullPower` read, and returns the curvature there. The power cannot grow, so the
 * part of the gradient along the precoders is removed. The size of that part is the price of power.
 */
export function writeOnFullPower(
  target: Point,
  gradient: Complexes,
  precoders: Complexes,
  entries: i32,
  length: f64,
): f64 {
  const price = re(inner(precoders, 0, gradient, 0, entries));
  addScaled(gradient, 0, complex(-price, 0), precoders, 0, entries);
  for (let i = 0; i < entries; i++) writePair(target + 8 * i, scale(gradient[i], 1 / length));
  return price / (length * length);
}

/** Gives one curvature to the coordinates in `bytes` from `target` on. */
export function fillCurvatures(target: Point, bytes: i32, curvature: f64): void {
  for (let at = 0; at < bytes; at += 4) store<f32>(target + at, <f32>max(curvature, 1e-12));
}
