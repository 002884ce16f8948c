// NumPy's .npz: a zip archive of .npy files.
import { LIMITS } from "../model/limits.ts";
import { InputError } from "../support/errors.ts";
import { decodeNpy, decodeNpyTexts, encodeNpy, type Fault } from "./npy.ts";
import { type ArrayFile, type NamedArrays, startingAt } from "./numeric-array.ts";
import { type Entry, entryFault, readDirectory, unpackEntry } from "./zip.ts";

/** The largest array of a problem, in double precision, with room for its header. */
const MAX_ARRAY_BYTES = 16 * LIMITS.channelEntries + 2 ** 16;

type Decoder<T> = (key: string, content: Buffer, fault: Fault) => T;

function keyOf({ name }: Entry): string {
  return name.replace(/\.npy$/, "");
}

function readEntry<T>(bytes: Buffer, entry: Entry, decode: Decoder<T>): T {
  const key = keyOf(entry);
  if (entry.size > MAX_ARRAY_BYTES) {
    throw new InputError(
      `${key} unpacks to ${entry.size} bytes, past the limit of ${MAX_ARRAY_BYTES}. Save a smaller problem.`,
    );
  }
  return decode(key, unpackEntry(bytes, entry), (fault) => entryFault(bytes, entry, fault));
}

/** Of two arrays with one name, the later counts, as it does in NumPy. */
export function openNpz(bytes: Buffer): ArrayFile {
  return new Map(
    Array.from(readDirectory(bytes), (entry) => [
      keyOf(entry),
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
