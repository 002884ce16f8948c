// BIT STRING, OCTET STRING and PrintableString. Clause numbers are those of X.691.
import { integer } from "./numbers.ts";
import type { Marker, Type } from "./type.ts";

export interface Bits {
  readonly length: number;
  readonly value: number;
}

/** Of at most 53 bits. Only a fixed size of up to 16 goes unaligned (16.9–11). */
export function bitString(min: number, max: number = min): Type<Bits> {
  const size = integer(min, max);
  const aligned = min !== max || max > 16;
  return {
    read(reader) {
      const length = size.read(reader);
      return { length, value: (aligned ? reader.align() : reader).bits(length) };
    },
    write(writer, { length, value }) {
      size.write(writer, length);
      (aligned ? writer.align() : writer).bits(length, value);
    },
  };
}

/** Of a fixed size. Up to two bytes go unaligned (17.6–7). */
export function octetString(size: number): Type<Uint8Array> {
  return {
    read: (reader) => (size > 2 ? reader.bytes(size) : new Uint8Array(size).map(() => reader.bits(8))),
    write(writer, value) {
      if (value.length !== size) throw new RangeError(`${value.length} bytes are not ${size}`);
      if (size > 2) writer.align();
      for (const byte of value) writer.bits(8, byte);
    },
  };
}

function textOf({ buffer, byteOffset, length }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, length).toString("latin1");
}

/**
 * For a `max` above 2, so that the characters are aligned bytes (30.5). The alphabet is not enforced, since real
 * measurement names have underscores. Encoders disagree on whether an empty string is padded: `padsEmpty` says so.
 */
export function printableString(min: number, max: number, _: Marker, padsEmpty = false): Type<string> {
  const size = integer(min, max);
  return {
    read(reader) {
      if (reader.flag()) return textOf(reader.counted().bytes);
      const length = size.read(reader);
      return length > 0 || padsEmpty ? textOf(reader.bytes(length)) : "";
    },
    write(writer, value) {
      const bytes = Buffer.from(value, "latin1");
      if (writer.flag(bytes.length < min || bytes.length > max)) return writer.counted(bytes);
      size.write(writer, bytes.length);
      if (bytes.length > 0 || padsEmpty) writer.bytes(bytes);
    },
  };
}
