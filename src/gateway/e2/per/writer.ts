import { BLOCK } from "./reader.ts";

/** The mirror of `Reader`. Only subscriptions are written, so it is plain rather than fast. */
export class Writer {
  readonly #bytes: number[] = [];
  #free = 0;

  flag(value: boolean): boolean {
    if (this.#free === 0) {
      this.#bytes.push(0);
      this.#free = 8;
    }
    this.#bytes[this.#bytes.length - 1]! |= Number(value) << --this.#free;
    return value;
  }

  bits(count: number, value: number): void {
    for (let place = count - 1; place >= 0; place--) this.flag(Math.floor(value / 2 ** place) % 2 !== 0);
  }

  align(): this {
    this.#free = 0;
    return this;
  }

  bytes(bytes: Uint8Array): void {
    this.align();
    for (const byte of bytes) this.#bytes.push(byte);
  }

  /** Writes a length with no small bound, and has `items` write each fragment's share. */
  fragments(count: number, items: (start: number, end: number) => void): void {
    let start = 0;
    while (count - start >= BLOCK) {
      const blocks = Math.min(4, Math.floor((count - start) / BLOCK));
      this.align().bits(8, 0xc0 + blocks);
      items(start, start + blocks * BLOCK);
      start += blocks * BLOCK;
    }
    const rest = count - start;
    if (rest < 0x80) this.align().bits(8, rest);
    else this.align().bits(16, 0x8000 + rest);
    items(start, count);
  }

  counted(bytes: Uint8Array): void {
    this.fragments(bytes.length, (start, end) => this.bytes(bytes.subarray(start, end)));
  }

  finish(): Buffer {
    return Buffer.from(this.#bytes.length > 0 ? this.#bytes : [0]);
  }
}
