// INTEGER, ENUMERATED and NULL. Clause numbers are those of X.691.
import type { Marker, Type } from "./type.ts";

function bitsFor(largest: number): number {
  return largest === 0 ? 0 : largest.toString(2).length;
}

function bytesFor(largest: number): number {
  return Math.max(1, Math.ceil(bitsFor(largest) / 8));
}

/** A whole number from 0 to `span`, in the one of four forms that its range calls for (11.5.7). */
function offsetUpTo(span: number): Type<number> {
  if (span < 255) {
    const bits = bitsFor(span);
    return { read: (reader) => reader.bits(bits), write: (writer, value) => writer.bits(bits, value) };
  }
  if (span < 65_536) {
    const bits = 8 * bytesFor(span);
    return { read: (reader) => reader.align().bits(bits), write: (writer, value) => writer.align().bits(bits, value) };
  }
  const size = integer(1, bytesFor(span));
  return {
    read(reader) {
      const bytes = size.read(reader);
      return reader.align().bits(8 * bytes);
    },
    write(writer, value) {
      size.write(writer, bytesFor(value));
      writer.align().bits(8 * bytesFor(value), value);
    },
  };
}

/** With no bounds: a length, then two's complement (11.8). */
export const INTEGER: Type<number> = {
  read(reader) {
    const length = reader.length();
    if (length < 1 || length > 8) throw reader.refuse(`is a number of ${length} bytes, and must have 1 to 8`);
    const first = (reader.bits(8) << 24) >> 24;
    return first * 256 ** (length - 1) + reader.bits(8 * (length - 1));
  },
  write(writer, value) {
    const length = bytesFor(2 * (value < 0 ? -1 - value : value));
    writer.fragments(length, () => writer.bits(8 * length, value));
  },
};

export function integer(min: number, max: number, marker?: Marker): Type<number> {
  const offset = offsetUpTo(max - min);
  return {
    read(reader) {
      if (marker && reader.flag()) return INTEGER.read(reader);
      const value = min + offset.read(reader);
      if (value > max) throw reader.refuse(`has ${value} where only ${min} to ${max} is allowed`);
      return value;
    },
    write(writer, value) {
      const outside = value < min || value > max;
      if (!Number.isInteger(value) || (outside && !marker)) throw new RangeError(`${value} is not in ${min}..${max}`);
      if (marker && writer.flag(outside)) INTEGER.write(writer, value);
      else offset.write(writer, value - min);
    },
  };
}

/** The place of an extension among its kind: a "normally small" number (11.6). */
export const EXTENSION_INDEX: Type<number> = {
  read: (reader) => (reader.flag() ? Math.abs(INTEGER.read(reader)) : reader.bits(6)),
  write: (writer, value) => (writer.flag(value > 63) ? INTEGER.write(writer, value) : writer.bits(6, value)),
};

/** A value that a later version has added reads as "...". */
export function enumerated<const Name extends string>(names: readonly Name[], marker?: Marker): Type<Name | Marker> {
  const index = integer(0, names.length - 1);
  return {
    read(reader) {
      if (!(marker && reader.flag())) return names[index.read(reader)]!;
      EXTENSION_INDEX.read(reader);
      return marker;
    },
    write(writer, value) {
      if (marker) writer.flag(false);
      index.write(writer, names.indexOf(value as Name));
    },
  };
}

export const NULL: Type<null> = { read: () => null, write: () => {} };
