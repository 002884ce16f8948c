// A message as UDP datagrams, each small enough to cross any IP link whole.
//
//   0 version   1 sender (8)   9 datagram number (6)   15 wall clock in ms (6)   21 message number (4)
//   25 index (2)   27 count (2)   29 a part of "SUBJECT PAYLOAD"   then, with a key, HMAC-SHA-256 of it all (16)
import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { InputError } from "../support/errors.ts";
import { LruCache } from "../support/lru-cache.ts";
import { MAX_PAYLOAD_BYTES } from "./bus.ts";

const VERSION = { plain: 1, signed: 0x81 } as const;
const AT = { sender: 1, datagram: 9, wallMs: 15, message: 21, index: 25, count: 27, body: 29 } as const;
const TAG_BYTES = 16;
const PART_BYTES = 1152;
const MAX_PARTS = Math.ceil(MAX_PAYLOAD_BYTES / PART_BYTES) + 1;
/** A signed datagram is taken for this long, which bounds what can be replayed to a receiver that has just started. */
const FRESH_MS = 60_000;

export interface Part {
  readonly message: number;
  readonly index: number;
  readonly count: number;
  readonly body: Buffer;
}

/** One end of the link: it cuts messages up, seals the parts, and puts other ends' parts together again. */
export class Framer {
  readonly #key: string | undefined;
  readonly #sender = randomBytes(AT.datagram - AT.sender);
  readonly #newest = new LruCache<string, { datagram: number }>(1024);
  readonly #partial = new LruCache<string, Map<number, Buffer>>(64);
  #messages = 0;
  #datagrams = 0;

  constructor(key: string | undefined) {
    this.#key = key;
  }

  split(subject: string, payload: Uint8Array): Part[] {
    if (payload.length > MAX_PAYLOAD_BYTES) throw new RangeError(`a message on ${subject} is over 1 MiB`);
    const whole = Buffer.concat([Buffer.from(`${subject} `), payload]);
    const message = this.#messages++ % 2 ** 32;
    const count = Math.ceil(whole.length / PART_BYTES);
    return Array.from({ length: count }, (_, index) => {
      return { message, index, count, body: whole.subarray(index * PART_BYTES, (index + 1) * PART_BYTES) };
    });
  }

  /** Datagrams must leave in the order in which they were sealed. */
  seal({ message, index, count, body }: Part, wallMs: number): Buffer {
    const header = Buffer.alloc(AT.body);
    header.writeUInt8(this.#key === undefined ? VERSION.plain : VERSION.signed);
    this.#sender.copy(header, AT.sender);
    header.writeUIntBE(++this.#datagrams, AT.datagram, 6);
    header.writeUIntBE(Math.floor(wallMs), AT.wallMs, 6);
    header.writeUInt32BE(message, AT.message);
    header.writeUInt16BE(index, AT.index);
    header.writeUInt16BE(count, AT.count);
    const datagram = Buffer.concat([header, body]);
    return Buffer.concat([datagram, this.#tag(datagram)]);
  }

  /** Returns the message that this datagram completes, unless it is this end's own. Throws an `InputError`. */
  open(sealed: Buffer, wallMs: number): { subject: string; payload: Buffer } | undefined {
    const datagram = this.#unseal(sealed);
    if (this.#sender.equals(datagram.subarray(AT.sender, AT.datagram))) return undefined;
    const sender = datagram.toString("hex", AT.sender, AT.datagram);
    if (this.#key !== undefined) this.#checkFresh(sender, datagram, wallMs);
    const whole = this.#assemble(sender, datagram);
    if (whole === undefined) return undefined;
    const space = whole.indexOf(" ");
    if (space < 1) throw new InputError("it has no subject");
    if (whole.length - space - 1 > MAX_PAYLOAD_BYTES) throw new InputError("its message is over 1 MiB");
    return { subject: whole.toString("utf8", 0, space), payload: whole.subarray(space + 1) };
  }

  #tag(datagram: Buffer): Buffer {
    if (this.#key === undefined) return Buffer.alloc(0);
    return createHmac("sha256", this.#key).update(datagram).digest().subarray(0, TAG_BYTES);
  }

  #unseal(sealed: Buffer): Buffer {
    const signed = sealed[0] === VERSION.signed;
    const end = sealed.length - (signed ? TAG_BYTES : 0);
    if ((!signed && sealed[0] !== VERSION.plain) || end <= AT.body || end > AT.body + PART_BYTES) {
      throw new InputError("it is not from a control link of this version");
    }
    if (signed !== (this.#key !== undefined)) throw new InputError("only one end has a key. Give both the same");
    const datagram = sealed.subarray(0, end);
    if (!timingSafeEqual(this.#tag(datagram), sealed.subarray(end))) {
      throw new InputError("it is signed with another key. Give both ends the same");
    }
    return datagram;
  }

  #checkFresh(sender: string, datagram: Buffer, wallMs: number): void {
    const offMs = Math.abs(wallMs - datagram.readUIntBE(AT.wallMs, 6));
    if (offMs > FRESH_MS) throw new InputError(`its time is ${Math.round(offMs / 1000)} s off. Set both hosts' clocks`);
    const newest = this.#newest.obtain(sender, () => ({ datagram: 0 }));
    const number = datagram.readUIntBE(AT.datagram, 6);
    if (number <= newest.datagram) throw new InputError("it is a repeat, or a later one has overtaken it");
    newest.datagram = number;
  }

  #assemble(sender: string, datagram: Buffer): Buffer | undefined {
    const index = datagram.readUInt16BE(AT.index);
    const count = datagram.readUInt16BE(AT.count);
    if (index >= count || count > MAX_PARTS) throw new InputError(`it says that it is part ${index + 1} of ${count}`);
    const body = datagram.subarray(AT.body);
    if (count === 1) return body;
    const key = `${sender} ${datagram.readUInt32BE(AT.message)} ${count}`;
    const parts = this.#partial.obtain(key, () => new Map()).set(index, body);
    if (parts.size < count) return undefined;
    this.#partial.delete(key);
    return Buffer.concat(Array.from({ length: count }, (_, each) => parts.get(each)!));
  }
}
