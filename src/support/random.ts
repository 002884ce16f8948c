/** A seeded generator (sfc32). Any list of labels names a stream of its own, such as `(seed, "direct", from, to)`. */
export class Random {
  // `| 0` has V8 keep the state in integers. In doubles it is much slower.
  #a = 0x9e3779b9 | 0;
  #b = 0x243f6a88;
  #c = 0xb7e15162 | 0;
  #count = 1;
  /** Normals are drawn in pairs, and handed out one at a time. */
  #firstNormal = Number.NaN;
  #secondNormal = Number.NaN;
  #secondIsDue = false;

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
    return (this.#next() >>> 0) / 2 ** 32;
  }

  /** Uniform on 0 … count − 1. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** Standard normal. It is kept this short so that V8 inlines it: a number that a call returns is allocated. */
  normal(): number {
    this.#secondIsDue = !this.#secondIsDue;
    if (!this.#secondIsDue) return this.#secondNormal;
    this.#drawNormals();
    return this.#firstNormal;
  }

  /** Marsaglia's polar method. */
  #drawNormals(): void {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius >= 1 || radius === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(radius)) / radius);
      this.#firstNormal = x * scale;
      this.#secondNormal = y * scale;
      return;
    }
  }

  #next(): number {
    const result = (this.#a + this.#b + this.#count) | 0;
    this.#count = (this.#count + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + result) | 0;
    return result;
  }
}
