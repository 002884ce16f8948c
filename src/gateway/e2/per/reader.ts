// Reading the aligned Packed Encoding Rules, ITU-T X.691.
import { InputError } from "../../../support/errors.ts";
import { keyPath } from "../../../support/schema-issue.ts";

/** A length at or above this is sent in fragments of one to four such blocks. */
export const BLOCK = 16_384;

/** Bytes that know where they lay in the outermost message, however they were nested and fragmented. */
export interface Octets {
  readonly bytes: Uint8Array;
  origin(offset: number): number;
}

export function octetsOf(bytes: Uint8Array): Octets {
  return { bytes, origin: (offset) => offset };
}

/** Names the field and the offset. The path grows as the error passes out through each enclosing type. */
export class PerError extends InputError {
  readonly #path: PropertyKey[] = [];
  readonly #fault: string;

  constructor(offset: number, complaint: string) {
    super();
    this.#fault = `at byte ${offset} ${complaint}`;
  }

  override get message(): string {
    return `${keyPath(this.#path)} ${this.#fault}`;
  }

  static within(key: PropertyKey, error: unknown): unknown {
    if (error instanceof PerError) error.#path.unshift(key);
    return error;
  }
}

export class Reader {
  readonly #octets: Octets;
  readonly #bytes: Uint8Array;
  #bit = 0;

  constructor(octets: Octets) {
    this.#octets = octets;
    this.#bytes = octets.bytes;
  }

  /** Blames the byte that was read last. */
  refuse(complaint: string): PerError {
    return new PerError(this.#octets.origin(Math.max(0, this.#bit - 1) >> 3), complaint);
  }

  flag(): boolean {
    this.#need(1);
    return ((this.#bytes[this.#bit >> 3]! << (this.#bit++ & 7)) & 0x80) !== 0;
  }

  /** Exact up to 53 bits. */
  bits(count: number): number {
    this.#need(count);
    let value = 0;
    for (let left = count; left > 0; ) {
      const available = 8 - (this.#bit & 7);
      const taken = Math.min(left, available);
      value = value * (1 << taken) + ((this.#bytes[this.#bit >> 3]! >> (available - taken)) & ((1 << taken) - 1));
      this.#bit += taken;
      left -= taken;
    }
    return value;
  }

  align(): this {
    this.#bit = (this.#bit + 7) & ~7;
    return this;
  }

  /** From the next byte boundary on. */
  bytes(count: number): Uint8Array {
    this.align().#need(8 * count);
    const start = this.#bit >> 3;
    this.#bit += 8 * count;
    return this.#bytes.subarray(start, start + count);
  }

  /** A length with no small bound (11.9.3.5–8). One of `BLOCK` or more is a fragment's, and another follows its items. */
  length(): number {
    const first = this.align().bits(8);
    if (first < 0x80) return first;
    if (first < 0xc0) return ((first & 0x3f) << 8) | this.bits(8);
    if (first === 0xc0 || first > 0xc4) throw this.refuse(`has the length byte ${first.toString(16)}, which PER lacks`);
    return (first & 7) * BLOCK;
  }

  /** Bytes under such a length, with their fragments joined. */
  counted(): Octets {
    const parts: Uint8Array[] = [];
    const starts: number[] = [];
    do {
      const length = this.length();
      starts.push(this.#bit >> 3);
      parts.push(this.bytes(length));
    } while (parts.at(-1)!.length >= BLOCK);
    return {
      bytes: parts.length === 1 ? parts[0]! : Buffer.concat(parts),
      origin: (offset) => {
        let part = 0;
        let rest = offset;
        while (part < parts.length - 1 && rest >= parts[part]!.length) rest -= parts[part++]!.length;
        return this.#octets.origin(starts[part]! + rest);
      },
    };
  }

  /** A value of no bits is sent as one zero byte (11.1.3). */
  end(): void {
    const used = Math.max(1, (this.#bit + 7) >> 3);
    const left = this.#bytes.length - used;
    if (left > 0)
      throw new PerError(this.#octets.origin(used), `has ${left} more byte${left > 1 ? "s" : ""} after its end`);
  }

  #need(bits: number): void {
    const missing = Math.ceil((this.#bit + bits) / 8) - this.#bytes.length;
    if (missing > 0)
      throw new PerError(this.#octets.origin(this.#bit >> 3), `is cut off, short of ${missing} or more bytes`);
  }
}
