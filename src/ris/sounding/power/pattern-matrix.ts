import type { Complex } from "../../../model/complex.ts";
import type { Pattern } from "../../../model/pattern.ts";
import { type ComplexArray, zeros } from "../../../radio/complex-array.ts";

/** A group of elements has at most this many joint states, unless one element alone has more. */
const MAX_JOINT_STATES = 64;

interface Group {
  readonly first: number;
  readonly size: number;
  /** For each pattern, the group's states as the digits of one number. The first element is the lowest digit. */
  readonly codes: Uint8Array;
}

/**
 * The matrix with a row for each pattern, which holds each element's reflection coefficient. A fit multiplies by it
 * thousands of times. So elements are taken in groups: a group's sum is worked out once for each of its few joint
 * states, and then only looked up for each pattern.
 */
export class PatternMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly #groups: Group[] = [];
  /** For each place in a group, the coefficient there under each joint state. */
  readonly #coefficients: ComplexArray[];

  constructor(patterns: readonly Pattern[], states: readonly Complex[]) {
    const base = states.length;
    const groupSize = Math.max(1, Math.floor(Math.log2(MAX_JOINT_STATES) / Math.log2(base)));
    this.rows = patterns.length;
    this.columns = patterns[0]!.length;
    for (let first = 0; first < this.columns; first += groupSize) {
      const size = Math.min(groupSize, this.columns - first);
      const codes = new Uint8Array(this.rows);
      for (const [row, pattern] of patterns.entries()) {
        for (let place = size - 1; place >= 0; place--) codes[row] = codes[row]! * base + pattern[first + place]!;
      }
      this.#groups.push({ first, size, codes });
    }
    this.#coefficients = Array.from({ length: groupSize }, (_, place) => {
      const coefficients = zeros(base ** groupSize);
      for (const code of coefficients.re.keys()) {
        const [re, im] = states[Math.floor(code / base ** place) % base]!;
        coefficients.re[code] = re;
        coefficients.im[code] = im;
      }
      return coefficients;
    });
  }

  /** From a value for each element to one for each pattern. */
  times(vector: ComplexArray): ComplexArray {
    const { re, im } = zeros(this.rows);
    const sums = zeros(this.#coefficients[0]!.re.length);
    for (const { first, size, codes } of this.#groups) {
      sums.re.fill(0);
      sums.im.fill(0);
      for (let place = 0; place < size; place++) {
        const coefficients = this.#coefficients[place]!;
        const valueRe = vector.re[first + place]!;
        const valueIm = vector.im[first + place]!;
        for (let code = 0; code < sums.re.length; code++) {
          sums.re[code]! += coefficients.re[code]! * valueRe - coefficients.im[code]! * valueIm;
          sums.im[code]! += coefficients.re[code]! * valueIm + coefficients.im[code]! * valueRe;
        }
      }
      for (let row = 0; row < codes.length; row++) {
        re[row]! += sums.re[codes[row]!]!;
        im[row]! += sums.im[codes[row]!]!;
      }
    }
    return { re, im };
  }

  /** Multiplies by the conjugate transpose: from a value for each pattern to one for each element. */
  adjointTimes(vector: ComplexArray): ComplexArray {
    const { re, im } = zeros(this.columns);
    const sums = zeros(this.#coefficients[0]!.re.length);
    for (const { first, size, codes } of this.#groups) {
      sums.re.fill(0);
      sums.im.fill(0);
      for (let row = 0; row < codes.length; row++) {
        sums.re[codes[row]!]! += vector.re[row]!;
        sums.im[codes[row]!]! += vector.im[row]!;
      }
      for (let place = 0; place < size; place++) {
        const coefficients = this.#coefficients[place]!;
        for (let code = 0; code < sums.re.length; code++) {
          re[first + place]! += coefficients.re[code]! * sums.re[code]! + coefficients.im[code]! * sums.im[code]!;
          im[first + place]! += coefficients.re[code]! * sums.im[code]! - coefficients.im[code]! * sums.re[code]!;
        }
      }
    }
    return { re, im };
  }
}
