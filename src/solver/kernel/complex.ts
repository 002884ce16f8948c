// Complex numbers in double precision, for everything whose size is a count of antennas.

/** The real part in lane 0, the imaginary part in lane 1. */
export type Complex = v128;
/** A vector, or a matrix row by row. */
export type Complexes = StaticArray<v128>;

export function complex(real: f64, imaginary: f64): Complex {
  return f64x2(real, imaginary);
}

export function re(z: Complex): f64 {
  return f64x2.extract_lane(z, 0);
}

export function im(z: Complex): f64 {
  return f64x2.extract_lane(z, 1);
}

export function add(a: Complex, b: Complex): Complex {
  return f64x2.add(a, b);
}

export function sub(a: Complex, b: Complex): Complex {
  return f64x2.sub(a, b);
}

export function scale(z: Complex, factor: f64): Complex {
  return f64x2.mul(z, f64x2.splat(factor));
}

export function conj(z: Complex): Complex {
  return f64x2.mul(z, f64x2(1, -1));
}

export function abs2(z: Complex): f64 {
  const squares = f64x2.mul(z, z);
  return re(squares) + im(squares);
}

function swap(z: Complex): Complex {
  return v128.shuffle<f64>(z, z, 1, 0);
}

export function mul(a: Complex, b: Complex): Complex {
  return add(scale(b, re(a)), scale(swap(conj(b)), im(a)));
}

/** Σ conj(a) · b over `count` entries, from `a[aStart]` and `b[bStart]` on. */
export function inner(a: Complexes, aStart: i32, b: Complexes, bStart: i32, count: i32): Complex {
  let straight = f64x2.splat(0);
  let crossed = f64x2.splat(0);
  for (let i = 0; i < count; i++) {
    const left = a[aStart + i];
    const right = b[bStart + i];
    straight = add(straight, f64x2.mul(left, right));
    crossed = add(crossed, f64x2.mul(left, swap(right)));
  }
  return f64x2(re(straight) + im(straight), re(crossed) - im(crossed));
}

/** Σ a · b, as `inner` but with no conjugate. */
export function dot(a: Complexes, aStart: i32, b: Complexes, bStart: i32, count: i32): Complex {
  let sum = f64x2.splat(0);
  for (let i = 0; i < count; i++) sum = add(sum, mul(a[aStart + i], b[bStart + i]));
  return sum;
}

/** target += factor · source, over `count` entries. */
export function addScaled(
  target: Complexes,
  targetStart: i32,
  factor: Complex,
  source: Complexes,
  sourceStart: i32,
  count: i32,
): void {
  const straight = f64x2.splat(re(factor));
  const crossed = f64x2(-im(factor), im(factor));
  for (let i = 0; i < count; i++) {
    const z = source[sourceStart + i];
    target[targetStart + i] = add(target[targetStart + i], add(f64x2.mul(straight, z), f64x2.mul(crossed, swap(z))));
  }
}

export function clear(values: Complexes, count: i32): void {
  for (let i = 0; i < count; i++) values[i] = f64x2.splat(0);
}

/** Stores a number as a pair of f32. */
export function writePair(address: i32, z: Complex): void {
  store<f32>(address, <f32>re(z));
  store<f32>(address, <f32>im(z), 4);
}
