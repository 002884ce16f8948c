// A zip archive (PKWARE's APPNOTE, section 4). It is read here because fflate checks no CRC, so that a flipped bit would
// become a wrong channel, and it cannot say where a fault lies.
import { crc32, inflateRawSync } from "node:zlib";
import { InputError, messageOf } from "../support/errors.ts";
import { damaged, printable } from "./numeric-array.ts";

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

export interface Entry {
  readonly name: string;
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

function nameAt(bytes: Buffer, start: number, length: number): string {
  return bytes.toString("utf8", start, start + length);
}

/** An entry's name in a message. NumPy's users know an array by its name without the ending. */
function labelOf(name: string): string {
  return printable(name.replace(/\.npy$/, ""));
}

/** A file with no directory was cut short. The last header that arrived says in which entry. */
function truncated(bytes: Buffer): InputError {
  const last = bytes.lastIndexOf("PK\x03\x04", undefined, "latin1");
  const named = hasRecord(bytes, last, LOCAL_HEADER, 30);
  const where = named ? `, in or after ${labelOf(nameAt(bytes, last + 30, bytes.readUInt16LE(last + 26)))}` : "";
  return new InputError(`the file is truncated at byte ${bytes.length}${where}. Save or copy it again.`);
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

export function* readDirectory(bytes: Buffer): Generator<Entry> {
  let { count, offset: at } = findDirectory(bytes);
  if (count > MAX_ENTRIES) {
    throw new InputError(`the archive lists ${count} entries, and the limit is ${MAX_ENTRIES}.`);
  }
  for (; count > 0; count--) {
    if (!hasRecord(bytes, at, DIRECTORY_ENTRY, 46)) throw damaged("the archive", at, "a directory entry is missing");
    const extraStart = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = extraStart + bytes.readUInt16LE(at + 30);
    const wide = zip64Values(bytes.subarray(extraStart, extraEnd));
    const widened = (value: number): number => (value === SEE_ZIP64 ? (wide.shift() ?? value) : value);
    const name = nameAt(bytes, at + 46, bytes.readUInt16LE(at + 28));
    const entry = {
      name,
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
      nameAt(bytes, offset + 30, bytes.readUInt16LE(offset + 26)) !== name
    ) {
      throw damaged(labelOf(name), offset, "its header does not match the archive's directory");
    }
    yield entry;
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  if (hasRecord(bytes, at, DIRECTORY_ENTRY, 46)) throw damaged("the archive", at, "a directory entry is not counted");
}

/** The error for a fault in an entry's content. */
export function entryFault(bytes: Buffer, entry: Entry, fault: string): InputError {
  return damaged(labelOf(entry.name), contentStart(bytes, entry), fault);
}

function contentStart(bytes: Buffer, { offset }: Entry): number {
  return offset + 30 + bytes.readUInt16LE(offset + 26) + bytes.readUInt16LE(offset + 28);
}

/** Unpacks no more than `entry.size`, which is for the caller to limit. */
export function unpackEntry(bytes: Buffer, entry: Entry): Buffer {
  const { name, encrypted, method, crc, size, packedSize } = entry;
  if (encrypted || (method !== STORED && method !== DEFLATED)) {
    const how = encrypted ? "encrypted" : `compressed by zip method ${method}`;
    throw new InputError(`${labelOf(name)} is ${how}. Save the file with no password, and deflate or no compression.`);
  }
  const start = contentStart(bytes, entry);
  const fault = (what: string): InputError => entryFault(bytes, entry, what);
  let content = bytes.subarray(start, start + packedSize);
  try {
    if (method === DEFLATED) content = inflateRawSync(content, { maxOutputLength: size + 1 });
  } catch (error) {
    throw fault(error instanceof RangeError ? `it unpacks to more than its ${size} bytes` : messageOf(error));
  }
  if (content.length !== size) throw fault(`it has ${content.length} bytes in place of ${size}`);
  if (crc32(content) !== crc) throw fault("its checksum is wrong");
  return content;
}
