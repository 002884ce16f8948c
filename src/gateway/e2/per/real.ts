// REAL: a length, then the contents that BER would have (ITU-T X.690, 8.5).
import type { Reader } from "./reader.ts";
import type { Type } from "./type.ts";

/** By the low bits of a first byte of 0x40 to 0x43. */
const SPECIAL = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, Number.NaN, -0];
/** Of the bases 2, 8 and 16. */
const BITS_PER_DIGIT = [1, 3, 4];
/** ISO 6093's forms NR1, NR2 and NR3. */
const DECIMAL = /^ *[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** More than a double can tell apart. */
const MANTISSA_BYTES = 16;

function unsigned(bytes: Uint8Array): number {
  if (bytes.length > 6) return Number(BigInt(`0x${Buffer.from(bytes).toString("hex")}`));
  return bytes.reduce((value, byte) => 256 * value + byte, 0);
}

/** In two steps, because the power alone may lie outside a double's range where the product does not. */
function scaled(mantissa: number, power: number): number {
  const half = Math.trunc(power / 2);
  return mantissa * 2 ** half * 2 ** (power - half);
}

function binary(bytes: Uint8Array, reader: Reader): number {
  const first = bytes[0]!;
  const bitsPerDigit = BITS_PER_DIGIT[(first >> 4) & 3];
  if (bitsPerDigit === undefined) throw reader.refuse("is a REAL in a reserved base");
  const [start, length] = (first & 3) === 3 ? [2, bytes[1] ?? 0] : [1, (first & 3) + 1];
  if (length === 0 || start + length >= bytes.length)
    throw reader.refuse("is a REAL that lacks its exponent or mantissa");
  const exponent = bytes
    .subarray(start + 1, start + length)
    .reduce((value, byte) => Math.max(-1e9, Math.min(1e9, 256 * value + byte)), (bytes[start]! << 24) >> 24);

  const padded = bytes.subarray(start + length);
  const leading = padded.findIndex((byte) => byte !== 0);
  const sign = first & 0x40 ? -1 : 1;
  if (leading < 0) return sign * 0;
  const kept = padded.subarray(leading, leading + MANTISSA_BYTES);
  const droppedBits = 8 * (padded.length - leading - kept.length);
  return sign * scaled(unsigned(kept), exponent * bitsPerDigit + ((first >> 2) & 3) + droppedBits);
}

function decimal(bytes: Uint8Array, reader: Reader): number {
  const text = Buffer.from(bytes.subarray(1)).toString("latin1");
  if (bytes[0]! < 1 || bytes[0]! > 3 || !DECIMAL.test(text)) throw reader.refuse("is a REAL whose text is no number");
  return Number(text.replace(",", "."));
}

function contentsOf(value: number): Uint8Array {
  const special = SPECIAL.findIndex((each) => Object.is(each, value));
  if (special >= 0) return Uint8Array.of(0x40 + special);
  if (value === 0) return new Uint8Array();
  let mantissa = Math.abs(value);
  let exponent = 0;
  for (; !Number.isInteger(mantissa); exponent--) mantissa *= 2;
  for (; mantissa % 2 === 0; exponent++) mantissa /= 2;
  const exponentBytes = exponent >= -128 && exponent < 128 ? [exponent] : [exponent >> 8, exponent];
  const hex = mantissa.toString(16);
  const first = (value < 0 ? 0xc0 : 0x80) + exponentBytes.length - 1;
  return Uint8Array.of(first, ...exponentBytes, ...Buffer.from(hex.length % 2 ? `0${hex}` : hex, "hex"));
}

export const REAL: Type<number> = {
  read(reader) {
    const { bytes } = reader.counted();
    if (bytes.length === 0) return 0;
    if (bytes[0]! >= 0x80) return binary(bytes, reader);
    if (bytes[0]! < 0x40) return decimal(bytes, reader);
    const special = SPECIAL[bytes[0]! - 0x40];
    if (special === undefined || bytes.length > 1) throw reader.refuse("is a REAL with a reserved special value");
    return special;
  },
  write: (writer, value) => writer.counted(contentsOf(value)),
};
