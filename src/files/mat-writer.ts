// Writes an uncompressed Level 5 MAT-file in this machine's byte order, which its header declares.
import { CLASS, COMPLEX_FLAG, ELEMENT, HEADER_BYTES, LEVEL_5 } from "./mat-elements.ts";
import { type NamedArrays, type NumericArray, toRowMajor } from "./numeric-array.ts";

/** "MI" as a 16-bit number. A reader that sees "IM" knows that the file is little-endian. */
const ENDIAN_MARK = 0x4d49;

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

function element(type: number, data: ArrayBufferView): Buffer {
  const padding = new Uint8Array(-data.byteLength & 7);
  return Buffer.concat([bytesOf(Uint32Array.of(type, data.byteLength)), bytesOf(data), padding]);
}

function matrix(name: string, flags: number, shape: readonly number[], parts: readonly Buffer[]): Buffer {
  return element(
    ELEMENT.matrix,
    Buffer.concat([
      element(ELEMENT.uint32, Uint32Array.of(flags, 0)),
      element(ELEMENT.int32, Int32Array.from([...shape, 1, 1].slice(0, Math.max(2, shape.length)))),
      element(ELEMENT.int8, Buffer.from(name)),
      ...parts,
    ]),
  );
}

/** Always in double precision: in MATLAB one single makes every result that it touches single. */
function numbers(name: string, { shape, re, im }: NumericArray): Buffer {
  // An array is column-major when its transpose is row-major.
  const parts = (im ? [re, im] : [re]).map((part) => Float64Array.from(toRowMajor(part, shape.toReversed())));
  const flags = CLASS.double | (im ? COMPLEX_FLAG : 0);
  return matrix(
    name,
    flags,
    shape,
    parts.map((part) => element(ELEMENT.double, part)),
  );
}

function cellOfTexts(name: string, texts: readonly string[]): Buffer {
  const cells = texts.map((text) => {
    const units = Uint16Array.from(text.split(""), (unit) => unit.charCodeAt(0));
    return matrix("", CLASS.char, [1, units.length], [element(ELEMENT.utf16, units)]);
  });
  return matrix(name, CLASS.cell, [texts.length, 1], cells);
}

export function encodeMat(arrays: NamedArrays): Buffer {
  return Buffer.concat([
    Buffer.from("MATLAB 5.0 MAT-file, written by ris-backhaul".padEnd(HEADER_BYTES - 4)),
    bytesOf(Uint16Array.of(LEVEL_5, ENDIAN_MARK)),
    ...Object.entries(arrays).map(([name, array]) =>
      Array.isArray(array) ? cellOfTexts(name, array) : numbers(name, array),
    ),
  ]);
}
