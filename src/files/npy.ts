// One array in NumPy's .npy format, versions 1 to 3 (numpy.lib.format).
import { endianness } from "node:os";
import { InputError } from "../support/errors.ts";
import {
  checkEntries,
  decodeNumbers,
  describeShape,
  entriesOf,
  isNumberType,
  MAX_TEXT_CHARACTERS,
  type NumberType,
  type NumericArray,
  printable,
  type Reals,
  tooMuchText,
  toRowMajor,
  widthOf,
} from "./numeric-array.ts";

const NPY_MAGIC = "\x93NUMPY";

/** NumPy's own reader stops here too. */
const MAX_HEADER_BYTES = 10_000;

/** The types that are stored as another: complex numbers as pairs, and booleans as bytes. */
const STORED_AS: Readonly<Record<string, NumberType>> = { c8: "f4", c16: "f8", b1: "u1" };

interface Header {
  readonly descr: string;
  readonly columnMajor: boolean;
  readonly shape: readonly number[];
  readonly dataStart: number;
}

/** Makes the error for a fault in the array's bytes, which only the caller can place in the file. */
export type Fault = (fault: string) => InputError;

function readHeader(bytes: Buffer, fault: Fault): Header {
  if (bytes.length < 12 || bytes.toString("latin1", 0, 6) !== NPY_MAGIC) throw fault("it is not a NumPy array");
  const [start, length] = bytes[6] === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  if (length > MAX_HEADER_BYTES || start + length > bytes.length) throw fault("its header has a wrong length");
  const text = bytes.toString("latin1", start, start + length);
  const descr = /["']descr["']\s*:\s*(?:["']([^"']*)["']|\[)/.exec(text);
  const order = /["']fortran_order["']\s*:\s*(True|False)/.exec(text);
  const shape = /["']shape["']\s*:\s*\(([\dL, ]*)\)/.exec(text);
  if (!descr || !order || !shape) throw fault("its header lacks a type, an order or a shape");
  return {
    descr: descr[1] ?? "record",
    columnMajor: order[1] === "True",
    shape: (shape[1]!.match(/\d+/g) ?? []).map(Number),
    dataStart: start + length,
  };
}

function everyOther(values: Reals, first: number): Reals {
  const half = values.slice(0, values.length / 2);
  for (let index = 0; index < half.length; index++) half[index] = values[2 * index + first]!;
  return half;
}

export function decodeNpy(key: string, bytes: Buffer, fault: Fault): NumericArray {
  const { descr, columnMajor, shape, dataStart } = readHeader(bytes, fault);
  const name = descr.replace(/^[<>|=]/, "");
  const type = Object.hasOwn(STORED_AS, name) ? STORED_AS[name]! : name;
  if (!isNumberType(type)) {
    throw new InputError(`${key} has the NumPy type ${printable(descr)}. Save it as float64 or complex128.`);
  }
  checkEntries(key, shape);
  const complex = name.startsWith("c");
  const wanted = entriesOf(shape) * widthOf(type) * (complex ? 2 : 1);
  const present = bytes.length - dataStart;
  if (present !== wanted) throw fault(`shape ${describeShape(shape)} takes ${wanted} bytes, and there are ${present}`);

  const values = decodeNumbers(bytes.subarray(dataStart), type, !descr.startsWith(">"));
  const ordered = (part: Reals): Reals => (columnMajor ? toRowMajor(part, shape) : part);
  if (!complex) return { shape, re: ordered(values) };
  return { shape, re: ordered(everyOther(values, 0)), im: ordered(everyOther(values, 1)) };
}

/** NumPy pads each text with NULs to one length, in UTF-32 (type U) or in bytes (type S). */
export function decodeNpyTexts(key: string, bytes: Buffer, fault: Fault): string[] | undefined {
  const { descr, shape, dataStart } = readHeader(bytes, fault);
  if (/^.?O/.test(descr)) {
    throw new InputError(`${key} holds pickled Python objects. Save it as numpy.array(names, dtype=str).`);
  }
  const [, kind, digits] = /^[<>|=]?([US])(\d+)$/.exec(descr) ?? [];
  if (kind === undefined) return undefined;
  const count = entriesOf(shape);
  const length = Number(digits);
  if (count * Math.max(1, length) > MAX_TEXT_CHARACTERS) throw tooMuchText(key);
  const data = bytes.subarray(dataStart);
  const width = kind === "U" ? 4 * length : length;
  if (data.length !== count * width) throw fault(`its texts take ${count * width} bytes, and there are ${data.length}`);

  const decode = (padded: Buffer): string => {
    if (kind === "S") return padded.toString("utf8");
    const codePoints = decodeNumbers(padded, "u4", !descr.startsWith(">"));
    if (codePoints.some((point) => point > 0x10ffff)) throw fault("its text is not Unicode");
    return Array.from(codePoints, (point) => String.fromCodePoint(point)).join("");
  };
  return Array.from({ length: count }, (_, index) =>
    decode(data.subarray(index * width, (index + 1) * width)).replaceAll("\0", ""),
  );
}

function interleave(re: Reals, im: Reals): Reals {
  const pairs = re instanceof Float32Array ? new Float32Array(2 * re.length) : new Float64Array(2 * re.length);
  for (let index = 0; index < re.length; index++) {
    pairs[2 * index] = re[index]!;
    pairs[2 * index + 1] = im[index]!;
  }
  return pairs;
}

export function encodeNpy(array: NumericArray | string[]): Buffer {
  if (Array.isArray(array)) return encodeTexts(array);
  const { shape, re, im } = array;
  const values = im ? interleave(re, im) : re;
  const type = im ? `c${2 * values.BYTES_PER_ELEMENT}` : `f${values.BYTES_PER_ELEMENT}`;
  return withHeader(type, shape, values);
}

function encodeTexts(texts: readonly string[]): Buffer {
  const rows = texts.map((text) => Array.from(text, (character) => character.codePointAt(0)!));
  const length = Math.max(1, ...rows.map((row) => row.length));
  const values = new Uint32Array(rows.length * length);
  for (const [index, row] of rows.entries()) values.set(row, index * length);
  return withHeader(`U${length}`, [rows.length], values);
}

function withHeader(type: string, shape: readonly number[], values: ArrayBufferView): Buffer {
  const descr = (endianness() === "LE" ? "<" : ">") + type;
  const fields = `{'descr': '${descr}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(" ")}), }`;
  // The data starts on a multiple of 64 bytes.
  const text = `${fields.padEnd(Math.ceil((fields.length + 11) / 64) * 64 - 11)}\n`;
  const header = Buffer.from(`${NPY_MAGIC}\x01\x00\x00\x00${text}`, "latin1");
  header.writeUInt16LE(text.length, 8);
  return Buffer.concat([header, new Uint8Array(values.buffer, values.byteOffset, values.byteLength)]);
}
