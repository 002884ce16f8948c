// The RIS as the climb sees it: each element's coefficient runs round an ellipse, φ = centre + a·cos θ + b·sin θ.
import { Complexes, im, re } from "./complex";
import { allocate, BLOCK, differenceOfProducts, Row, sumOfLanes, sumOfProducts } from "./rows";

const TURN: f32 = 2 * Mathf.PI;

function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}

/** sin(2π · turns), good to 2·10⁻⁷: folded into a quarter turn either side of zero, then a Taylor series. */
function sine(turns: v128): v128 {
  const centred = f32x4.sub(turns, f32x4.nearest(turns));
  const size = f32x4.abs(centred);
  const folded = f32x4.pmin(size, f32x4.sub(f32x4.splat(0.5), size));
  const x = f32x4.mul(v128.or(folded, v128.xor(centred, size)), f32x4.splat(TURN));
  const x2 = f32x4.mul(x, x);
  let series = f32x4.splat(-1.0 / 39916800);
  series = f32x4.add(f32x4.mul(series, x2), f32x4.splat(1.0 / 362880));
  series = f32x4.add(f32x4.mul(series, x2), f32x4.splat(-1.0 / 5040));
  series = f32x4.add(f32x4.mul(series, x2), f32x4.splat(1.0 / 120));
  series = f32x4.add(f32x4.mul(series, x2), f32x4.splat(-1.0 / 6));
  return f32x4.add(x, f32x4.mul(f32x4.mul(series, x2), x));
}

/** The angle of x + iy, good to 0.004 rad, which is plenty for a starting point. */
function roughAngle(x: v128, y: v128): v128 {
  const signBit = f32x4.splat(-0);
  const sizeX = f32x4.abs(x);
  const sizeY = f32x4.abs(y);
  const ratio = f32x4.div(f32x4.sub(sizeY, sizeX), f32x4.add(f32x4.add(sizeY, sizeX), f32x4.splat(1e-37)));
  const bend = f32x4.mul(f32x4.splat(0.273), f32x4.sub(f32x4.splat(1), f32x4.abs(ratio)));
  const eighth = f32x4.splat(TURN / 8);
  const acute = f32x4.add(eighth, f32x4.mul(ratio, f32x4.add(eighth, bend)));
  const upper = v128.bitselect(f32x4.sub(f32x4.splat(TURN / 2), acute), acute, f32x4.lt(x, f32x4.splat(0)));
  return v128.xor(upper, v128.and(y, signBit));
}

export class Surface {
  /** Centre, a and b. */
  ellipse: Complexes = new StaticArray<v128>(3);
  /** φ */
  reflection: Row;
  /** The objective's gradient by φ: it changes by Re Σ field · dφ. */
  field: Row;
  /** cos θ + i sin θ */
  private phasors: Row;
  private bytes: i32;

  constructor(bytes: i32) {
    this.reflection = allocate(bytes);
    this.field = allocate(bytes);
    this.phasors = allocate(bytes);
    this.bytes = bytes;
  }

  /** Sets the reflection from one angle θ per element. */
  turnTo(angles: i32): void {
    for (let at: i32 = 0; at < this.bytes; at += BLOCK) {
      const turns = f32x4.mul(v128.load(angles + at / 2), f32x4.splat(1 / TURN));
      v128.store(this.phasors + at, sine(f32x4.add(turns, f32x4.splat(0.25))));
      v128.store(this.phasors + at, sine(turns), 16);
    }
    const centre = this.ellipse[0];
    const a = this.ellipse[1];
    const b = this.ellipse[2];
    this.project(0, re(centre), re(a), re(b));
    this.project(16, im(centre), im(a), im(b));
  }

  /** Writes the objective's slope along each θ, and returns the mean of its curvature there at a peak. */
  slopes(gradient: i32, curvatures: i32): f64 {
    const aRe = splat(re(this.ellipse[1]));
    const aIm = splat(im(this.ellipse[1]));
    const bRe = splat(re(this.ellipse[2]));
    const bIm = splat(im(this.ellipse[2]));
    let total = f32x4.splat(0);
    for (let at: i32 = 0; at < this.bytes; at += BLOCK) {
      const fieldRe = v128.load(this.field + at);
      const fieldIm = v128.load(this.field + at, 16);
      const alongA = differenceOfProducts(fieldRe, aRe, fieldIm, aIm);
      const alongB = differenceOfProducts(fieldRe, bRe, fieldIm, bIm);
      const slope = differenceOfProducts(
        alongB,
        v128.load(this.phasors + at),
        alongA,
        v128.load(this.phasors + at, 16),
      );
      const curvature = f32x4.sqrt(sumOfProducts(alongA, alongA, alongB, alongB));
      v128.store(gradient + at / 2, slope);
      v128.store(curvatures + at / 2, curvature);
      total = f32x4.add(total, curvature);
    }
    return sumOfLanes(total) / <f64>(this.bytes / 8);
  }

  /** Writes the angles that follow the field, taking the ellipse for a circle so that a flat one starts off its ends. */
  followField(angles: i32): void {
    const aRe = splat(re(this.ellipse[1]));
    const aIm = splat(im(this.ellipse[1]));
    for (let at: i32 = 0; at < this.bytes; at += BLOCK) {
      const fieldRe = v128.load(this.field + at);
      const fieldIm = v128.load(this.field + at, 16);
      const x = differenceOfProducts(fieldRe, aRe, fieldIm, aIm);
      const y = sumOfProducts(fieldRe, aIm, fieldIm, aRe);
      v128.store(angles + at / 2, roughAngle(x, f32x4.neg(y)));
    }
  }

  clearField(): void {
    memory.fill(this.field, 0, this.bytes);
  }

  /** One part of the reflection: the real at offset 0, the imaginary at 16. */
  private project(offset: i32, centre: f64, a: f64, b: f64): void {
    const centres = splat(centre);
    const cosines = splat(a);
    const sines = splat(b);
    for (let at: i32 = 0; at < this.bytes; at += BLOCK) {
      const swing = sumOfProducts(cosines, v128.load(this.phasors + at), sines, v128.load(this.phasors + at, 16));
      v128.store(this.reflection + at + offset, f32x4.add(centres, swing));
    }
  }
}
