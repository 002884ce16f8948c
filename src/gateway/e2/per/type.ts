import { type Octets, PerError, Reader } from "./reader.ts";
import { Writer } from "./writer.ts";

/** An ASN.1 type whose values are `T`. Reading throws a `PerError`, and writing a value outside it a `RangeError`. */
export interface Type<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type ValueOf<Of> = Of extends Type<infer T> ? T : never;

/** The extension marker, written as in ASN.1. */
export type Marker = "...";

/** Reads one whole value. `name` is for the path in an error. */
export function decode<T>(type: Type<T>, octets: Octets, name?: string): T {
  const reader = new Reader(octets);
  try {
    const value = type.read(reader);
    reader.end();
    return value;
  } catch (error) {
    throw name === undefined ? error : PerError.within(name, error);
  }
}

export function encode<T>(type: Type<T>, value: T): Buffer {
  const writer = new Writer();
  type.write(writer, value);
  return writer.finish();
}

/** An open type, or an OCTET STRING with no size, whose content is read later or never. */
export const OPAQUE: Type<Octets> = {
  read: (reader) => reader.counted(),
  write: (writer, { bytes }) => writer.counted(bytes),
};

/** The same, where the content's type is known. */
export function containing<T>(type: Type<T>): Type<T> {
  return {
    read: (reader) => decode(type, reader.counted()),
    write: (writer, value) => writer.counted(encode(type, value)),
  };
}

/** The same encoding, for values in a handier form. */
export function mapped<T, Handy>(type: Type<T>, from: (value: T) => Handy, to: (value: Handy) => T): Type<Handy> {
  return { read: (reader) => from(type.read(reader)), write: (writer, value) => type.write(writer, to(value)) };
}

/** Adds a rule that ASN.1 cannot state. `fault` returns what is wrong, as the rest of a sentence about the field. */
export function checked<T>(type: Type<T>, fault: (value: T) => string | undefined): Type<T> {
  return {
    write: type.write,
    read(reader) {
      const value = type.read(reader);
      const complaint = fault(value);
      if (complaint !== undefined) throw reader.refuse(complaint);
      return value;
    },
  };
}
