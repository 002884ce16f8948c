/** A seeded generator (sfc32). Any list of labels names a stream of its own, such as `(seed, "direct", from, to)`. */
export class Random {
  #a = 0x9e3779b9;
  #b = 0x243f6a88;
  #c = 0xb7e15162;
  #count = 1;
  /** NaN while there is none. A field that always holds a number is written in place, with no allocation. */
  #spareNormal = Number.NaN;

  constructor(...labels: readonly (number | string)[]) {
    for (const character of labels.join("\0")) {
      this.#b ^= character.codePointAt(0)!;
      this.#next();
      this.#next();
    }
    for (let round = 0; round < 12; round++) this.#next();
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    return this.#next() / 2 ** 32;
  }

  /** Uniform on 0 … count − 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.#spareNormal;
    this.#spareNormal = Number.NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius >= 1 || radius === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.#spareNormal = y * scale;
      return x * scale;
    }
  }

  #next(): number {
    const result = (this.#a + this.#b + this.#count) | 0;
    this.#count = (this.#count + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + result) | 0;
    return result >>> 0;
  }
}
