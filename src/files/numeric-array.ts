// What NumPy's and MATLAB's files have in common: typed numbers with a shape.
import { endianness } from "node:os";
import { LIMITS } from "../model/limits.ts";
import { InputError } from "../support/errors.ts";

export type Reals = Float32Array | Float64Array;

/** Row-major. A real array has no `im`. */
export interface NumericArray {
  readonly shape: readonly number[];
  readonly re: Reals;
  readonly im?: Reals;
}

const TYPES = {
  i1: Int8Array,
  u1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f4: Float32Array,
  f8: Float64Array,
} as const;

/** NumPy's name for a number's type: its kind, then its width in bytes. */
export type NumberType = keyof typeof TYPES;

export function isNumberType(name: string): name is NumberType {
  return Object.hasOwn(TYPES, name);
}

export function widthOf(type: NumberType): number {
  return TYPES[type].BYTES_PER_ELEMENT;
}

export function entriesOf(shape: readonly number[]): number {
  return shape.includes(0) ? 0 : shape.reduce((product, size) => product * size, 1);
}

export function describeShape(shape: readonly number[]): string {
  return shape.length > 0 ? shape.slice(0, 6).join(" × ") + (shape.length > 6 ? " × …" : "") : "()";
}

export function checkEntries(key: string, shape: readonly number[]): void {
  if (entriesOf(shape) > LIMITS.channelEntries) {
    throw new InputError(
      `${key} has shape ${describeShape(shape)}, past the limit of ${LIMITS.channelEntries} entries. Save a smaller problem.`,
    );
  }
}

/** A fault in a binary file's structure. `offset` counts from the start of the file. */
export function damaged(what: string, offset: number, fault: string): InputError {
  return new InputError(`${what} is damaged at byte ${offset}: ${fault}. Save or copy the file again.`);
}

/** Reads one array. If that throws an `InputError` with no byte offset, the array's start is added to its message. */
export function startingAt<T>(offset: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || / at byte \d/.test(error.message)) throw error;
    throw new InputError(`${error.message} It starts at byte ${offset}.`);
  }
}

/** Single precision stays single, and every other type becomes double. */
export function decodeNumbers(bytes: Uint8Array, type: NumberType, littleEndian: boolean): Reals {
  // The copy is aligned, which a slice of a file is not.
  const { buffer } = new Uint8Array(bytes);
  const width = widthOf(type);
  if (width > 1 && littleEndian !== (endianness() === "LE")) {
    Buffer.from(buffer)[width === 2 ? "swap16" : width === 4 ? "swap32" : "swap64"]();
  }
  const values = new TYPES[type](buffer);
  if (values instanceof Float32Array || values instanceof Float64Array) return values;
  const doubles = new Float64Array(values.length);
  for (let index = 0; index < doubles.length; index++) doubles[index] = Number(values[index]);
  return doubles;
}

/** Reorders an array whose first index varies fastest into one whose last index does. */
export function toRowMajor(values: Reals, shape: readonly number[]): Reals {
  const sizes = shape.filter((size) => size !== 1);
  if (sizes.length < 2) return values;
  const strides = sizes.map((_, axis) => entriesOf(sizes.slice(0, axis)));
  const result = values.slice();
  for (let index = 0; index < result.length; index++) {
    let source = 0;
    for (let axis = sizes.length - 1, rest = index; axis >= 0; axis--) {
      source += (rest % sizes[axis]!) * strides[axis]!;
      rest = Math.floor(rest / sizes[axis]!);
    }
    result[index] = values[source]!;
  }
  return result;
}

/** A name or a value from a file, made safe to show in a one-line message. */
export function printable(text: string): string {
  const plain = text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, "?");
  return plain.length > 40 ? `${plain.slice(0, 40)}…` : plain;
}

/** One array of a file. It is decoded only when it is asked for, so a file's other contents cost nothing. */
interface StoredArray {
  numbers(): NumericArray;
  /** Undefined if it holds numbers. */
  texts(): string[] | undefined;
}

export type ArrayFile = ReadonlyMap<string, StoredArray>;

/** What a file is written from: numbers, or a list of texts, under each name. */
export type NamedArrays = Readonly<Record<string, NumericArray | string[]>>;

/** The longest list of texts that a problem can have, with room for padding. */
export const MAX_TEXT_CHARACTERS: number = 1024 * LIMITS.neighbours;

export const MAX_VARIABLES = 10_000;

export function tooManyVariables(): InputError {
  return new InputError(`the file has more than ${MAX_VARIABLES} variables. Save the problem's alone.`);
}

export function notNumeric(key: string): InputError {
  return new InputError(`${key} is a cell array, a struct, text or an object. Save it as one numeric array.`);
}

export function tooMuchText(key: string): InputError {
  return new InputError(`${key} has too much text. Give at most ${LIMITS.neighbours} short names.`);
}
