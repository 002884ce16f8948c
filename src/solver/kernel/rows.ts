// The hot loops: everything whose length is the number of RIS elements, in single precision, four at a time.
import { Complex, Complexes, complex, im, re } from "./complex";

/**
 * The address of one complex number per element, in blocks of four real parts, then four imaginary parts. Rows are
 * padded with zeros to a whole number of blocks, and the rows of a matrix follow one another.
 */
export type Row = i32;
export const BLOCK: i32 = 32;

export function allocate(bytes: i32): i32 {
  const address = <i32>heap.alloc(bytes);
  memory.fill(address, 0, bytes);
  return address;
}

export function sumOfLanes(lanes: v128): f64 {
  const pairs = f32x4.add(lanes, v128.shuffle<f32>(lanes, lanes, 2, 3, 0, 1));
  return <f64>f32x4.extract_lane(pairs, 0) + <f64>f32x4.extract_lane(pairs, 1);
}

/** a·b + c·d */
export function sumOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** a·b − c·d */
export function differenceOfProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.sub(f32x4.mul(a, b), f32x4.mul(c, d));
}

/** Σ a · conj(b). */
export function correlate(a: Row, b: Row, bytes: i32): Complex {
  let real = f32x4.splat(0);
  let imaginary = f32x4.splat(0);
  for (const end = a + bytes; a < end; a += BLOCK, b += BLOCK) {
    const aRe = v128.load(a);
    const aIm = v128.load(a, 16);
    const bRe = v128.load(b);
    const bIm = v128.load(b, 16);
    real = f32x4.add(real, sumOfProducts(aRe, bRe, aIm, bIm));
    imaginary = f32x4.add(imaginary, differenceOfProducts(aIm, bRe, aRe, bIm));
  }
  return complex(sumOfLanes(real), sumOfLanes(imaginary));
}

/** Adds Σ a · b to `sums[at]`, and the same for the row after `b` to `sums[at + 1]`. Two at once saves loads. */
export function addTwoDots(sums: Complexes, at: i32, a: Row, b: Row, bytes: i32): void {
  let firstRe = f32x4.splat(0);
  let firstIm = f32x4.splat(0);
  let secondRe = f32x4.splat(0);
  let secondIm = f32x4.splat(0);
  let c = b + bytes;
  for (const end = a + bytes; a < end; a += BLOCK, b += BLOCK, c += BLOCK) {
    const aRe = v128.load(a);
    const aIm = v128.load(a, 16);
    const bRe = v128.load(b);
    const bIm = v128.load(b, 16);
    firstRe = f32x4.add(firstRe, differenceOfProducts(aRe, bRe, aIm, bIm));
    firstIm = f32x4.add(firstIm, sumOfProducts(aRe, bIm, aIm, bRe));
    const cRe = v128.load(c);
    const cIm = v128.load(c, 16);
    secondRe = f32x4.add(secondRe, differenceOfProducts(aRe, cRe, aIm, cIm));
    secondIm = f32x4.add(secondIm, sumOfProducts(aRe, cIm, aIm, cRe));
  }
  sums[at] = f64x2.add(sums[at], complex(sumOfLanes(firstRe), sumOfLanes(firstIm)));
  sums[at + 1] = f64x2.add(sums[at + 1], complex(sumOfLanes(secondRe), sumOfLanes(secondIm)));
}

/** Adds Σ a · b to `sums[at]`. */
export function addDot(sums: Complexes, at: i32, a: Row, b: Row, bytes: i32): void {
  let real = f32x4.splat(0);
  let imaginary = f32x4.splat(0);
  for (const end = a + bytes; a < end; a += BLOCK, b += BLOCK) {
    const aRe = v128.load(a);
    const aIm = v128.load(a, 16);
    const bRe = v128.load(b);
    const bIm = v128.load(b, 16);
    real = f32x4.add(real, differenceOfProducts(aRe, bRe, aIm, bIm));
    imaginary = f32x4.add(imaginary, sumOfProducts(aRe, bIm, aIm, bRe));
  }
  sums[at] = f64x2.add(sums[at], complex(sumOfLanes(real), sumOfLanes(imaginary)));
}

/** target = a ∘ b, or target += a ∘ b. */
export function multiply(target: Row, a: Row, b: Row, bytes: i32, accumulate: bool): void {
  for (const end = a + bytes; a < end; a += BLOCK, b += BLOCK, target += BLOCK) {
    const aRe = v128.load(a);
    const aIm = v128.load(a, 16);
    const bRe = v128.load(b);
    const bIm = v128.load(b, 16);
    const real = differenceOfProducts(aRe, bRe, aIm, bIm);
    const imaginary = sumOfProducts(aRe, bIm, aIm, bRe);
    v128.store(target, accumulate ? f32x4.add(real, v128.load(target)) : real);
    v128.store(target, accumulate ? f32x4.add(imaginary, v128.load(target, 16)) : imaginary, 16);
  }
}

/** target = Σ factors[first + i] · rows[i], for i below `count`. Takes two rows a pass. */
export function combine(target: Row, rows: Row, factors: Complexes, first: i32, count: i32, bytes: i32): void {
  for (let i = 0; i < count; i += 2) {
    const paired = i + 1 < count;
    const x = factors[first + i];
    const y = paired ? factors[first + i + 1] : complex(0, 0);
    const xRe = f32x4.splat(<f32>re(x));
    const xIm = f32x4.splat(<f32>im(x));
    const yRe = f32x4.splat(<f32>re(y));
    const yIm = f32x4.splat(<f32>im(y));
    let a = rows + i * bytes;
    let b = paired ? a + bytes : a;
    for (let out = target, end = target + bytes; out < end; out += BLOCK, a += BLOCK, b += BLOCK) {
      const aRe = v128.load(a);
      const aIm = v128.load(a, 16);
      const bRe = v128.load(b);
      const bIm = v128.load(b, 16);
      let real = f32x4.add(differenceOfProducts(xRe, aRe, xIm, aIm), differenceOfProducts(yRe, bRe, yIm, bIm));
      let imaginary = f32x4.add(sumOfProducts(xRe, aIm, xIm, aRe), sumOfProducts(yRe, bIm, yIm, bRe));
      if (i > 0) {
        real = f32x4.add(real, v128.load(out));
        imaginary = f32x4.add(imaginary, v128.load(out, 16));
      }
      v128.store(out, real);
      v128.store(out, imaginary, 16);
    }
  }
}
