// NumPy's .npz: a zip archive (PKWARE's APPNOTE, section 4) of .npy files. The directory is read here because fflate
// checks no CRC, so that a flipped bit would become a wrong channel, and it cannot say where a fault lies.
import { crc32, inflateRawSync } from "node:zlib";
import { LIMITS } from "../model/limits.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { decodeNpy, decodeNpyTexts, encodeNpy, type Fault } from "./npy.ts";
import { type ArrayFile, damaged, type NamedArrays, printable, startingAt } from "./numeric-array.ts";

const LOCAL_HEADER = 0x04034b50;
const DIRECTORY_ENTRY = 0x02014b50;
const DIRECTORY_END = Buffer.from("PK\x05\x06", "latin1");
const ZIP64_END = 0x06064b50;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_FIELD = 1;
/** Stands in a 32-bit field whose value is in the zip64 field. */
const SEE_ZIP64 = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
const MAX_ENTRIES = 65_535;

/** The largest array of a problem, in double precision, with room for its header. */
const MAX_ARRAY_BYTES = 16 * LIMITS.channelEntries + 2 ** 16;

interface Entry {
  readonly key: string;
  readonly encrypted: boolean;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packedSize: number;
  readonly offset: number;
}

function hasRecord(bytes: Buffer, offset: number, signature: number, length: number): boolean {
  return offset >= 0 && offset + length <= bytes.length && bytes.readUInt32LE(offset) === signature;
}

function keyOf(bytes: Buffer, start: number, length: number): string {
  return bytes.toString("utf8", start, start + length).replace(/\.npy$/, "");
}

/** A file with no directory was cut short. The last header that arrived says in which array. */
function truncated(bytes: Buffer): InputError {
  const last = bytes.lastIndexOf("PK\x03\x04", undefined, "latin1");
  const named = hasRecord(bytes, last, LOCAL_HEADER, 30);
  const key = named ? `, in or after ${printable(keyOf(bytes, last + 30, bytes.readUInt16LE(last + 26)))}` : "";
  return new InputError(`the file is truncated at byte ${bytes.length}${key}. Save or copy it again.`);
}

function findDirectory(bytes: Buffer): { count: number; offset: number } {
  const end = bytes.lastIndexOf(DIRECTORY_END);
  if (end < 0 || end + 22 > bytes.length) throw truncated(bytes);
  if (!hasRecord(bytes, end - 20, ZIP64_LOCATOR, 20)) {
    return { count: bytes.readUInt16LE(end + 10), offset: bytes.readUInt32LE(end + 16) };
  }
  const record = Number(bytes.readBigUInt64LE(end - 12));
  if (!hasRecord(bytes, record, ZIP64_END, 56)) throw damaged("the archive", end - 20, "its zip64 record is missing");
  return { count: Number(bytes.readBigUInt64LE(record + 32)), offset: Number(bytes.readBigUInt64LE(record + 48)) };
}

/** The 64-bit values among an entry's extra fields: one for each of its 32-bit fields that overflowed. */
function zip64Values(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP64_FIELD) continue;
    const field = extra.subarray(at + 4, at + 4 + Math.min(24, extra.readUInt16LE(at + 2)));
    return Array.from({ length: field.length >> 3 }, (_, index) => Number(field.readBigUInt64LE(8 * index)));
  }
  return [];
}

function* readDirectory(bytes: Buffer): Generator<Entry> {
  let { count, offset: at } = findDirectory(bytes);
  if (count > MAX_ENTRIES) {
    throw new InputError(`the archive lists ${count} arrays, and the limit is ${MAX_ENTRIES}. Save the problem alone.`);
  }
  for (; count > 0; count--) {
    if (!hasRecord(bytes, at, DIRECTORY_ENTRY, 46)) throw damaged("the archive", at, "a directory entry is missing");
    const extraStart = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = extraStart + bytes.readUInt16LE(at + 30);
    const wide = zip64Values(bytes.subarray(extraStart, extraEnd));
    const widened = (value: number): number => (value === SEE_ZIP64 ? (wide.shift() ?? value) : value);
    const key = keyOf(bytes, at + 46, bytes.readUInt16LE(at + 28));
    const entry = {
      key,
      encrypted: (bytes.readUInt16LE(at + 8) & 1) === 1,
      method: bytes.readUInt16LE(at + 10),
      crc: bytes.readUInt32LE(at + 16),
      size: widened(bytes.readUInt32LE(at + 24)),
      packedSize: widened(bytes.readUInt32LE(at + 20)),
      offset: widened(bytes.readUInt32LE(at + 42)),
    };
    // No checksum covers a name, and a damaged one would silently drop an optional array.
    const { offset } = entry;
    if (
      !hasRecord(bytes, offset, LOCAL_HEADER, 30) ||
      keyOf(bytes, offset + 30, bytes.readUInt16LE(offset + 26)) !== key
    ) {
      throw damaged(printable(key), offset, "its header does not match the archive's directory");
    }
    yield entry;
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  if (hasRecord(bytes, at, DIRECTORY_ENTRY, 46)) throw damaged("the archive", at, "a directory entry is not counted");
}

type Decoder<T> = (key: string, content: Buffer, fault: Fault) => T;

function readEntry<T>(bytes: Buffer, entry: Entry, decode: Decoder<T>): T {
  const { key, encrypted, method, crc, size, packedSize, offset } = entry;
  if (encrypted || (method !== STORED && method !== DEFLATED)) {
    const how = encrypted ? "encrypted" : `compressed by zip method ${method}`;
    throw new InputError(`${key} is ${how}. Save the file with numpy.savez or numpy.savez_compressed.`);
  }
  if (size > MAX_ARRAY_BYTES) {
    throw new InputError(
      `${key} unpacks to ${size} bytes, past the limit of ${MAX_ARRAY_BYTES}. Save a smaller problem.`,
    );
  }
  const start = offset + 30 + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
  const fault = (what: string): InputError => damaged(key, start, what);
  let content = bytes.subarray(start, start + packedSize);
  try {
    if (method === DEFLATED) content = inflateRawSync(content, { maxOutputLength: size + 1 });
  } catch (error) {
    throw fault(error instanceof RangeError ? `it unpacks to more than its ${size} bytes` : messageOf(error));
  }
  if (content.length !== size) throw fault(`it has ${content.length} bytes in place of ${size}`);
  if (crc32(content) !== crc) throw fault("its checksum is wrong");
  return decode(key, content, fault);
}

/** Of two arrays with one name, the later counts, as it does in NumPy. */
export function openNpz(bytes: Buffer): ArrayFile {
  return new Map(
    Array.from(readDirectory(bytes), (entry) => [
      entry.key,
      {
        numbers: () => startingAt(entry.offset, () => readEntry(bytes, entry, decodeNpy)),
        texts: () => startingAt(entry.offset, () => readEntry(bytes, entry, decodeNpyTexts)),
      },
    ]),
  );
}

export async function encodeNpz(arrays: NamedArrays): Promise<Uint8Array> {
  const { zipSync } = await import("fflate");
  const files = Object.entries(arrays).map(([key, array]) => [`${key}.npy`, encodeNpy(array)]);
  // Fading does not compress, and a fixed date makes a seed's file the same every time.
  return zipSync(Object.fromEntries(files), { level: 0, mtime: new Date(1980, 0, 1, 12) });
}
