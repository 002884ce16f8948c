// HDF5, as MATLAB's `save -v7.3` and Python's h5py write it. Only hdf5-worker.ts loads it, for the library is large.
import { Dataset, File, type Metadata, type Reference, ready } from "h5wasm";
import { LIMITS } from "../model/limits.ts";
import { InputError } from "../support/errors.ts";
import { notCharacters, rowsOfCharacters } from "./mat-text.ts";
import {
  type ArrayFile,
  checkEntries,
  decodeNumbers,
  entriesOf,
  isNumberType,
  MAX_TEXT_CHARACTERS,
  MAX_VARIABLES,
  type NumericArray,
  notNumeric,
  type Reals,
  tooManyVariables,
  tooMuchText,
  toRowMajor,
} from "./numeric-array.ts";

const library = await ready;
library.activate_throwing_error_handler();

/** In the library's own file system, which is in memory: a link in the file can reach no file of the host's. */
const PATH = "/problem.h5";

/** HDF5's classes of types. */
const TYPE = { integer: 0, float: 1, text: 3, reference: 7 } as const;

/** A complex double. */
const MAX_ENTRY_BYTES = 16;

function attribute(entity: { attrs: Dataset["attrs"] }, name: string): unknown {
  const found = entity.attrs[name];
  return found && found.metadata.size * found.metadata.total_size <= MAX_TEXT_CHARACTERS ? found.json_value : undefined;
}

/** A chunk is unpacked whole, and may be declared far larger than the array in it. */
function checkChunks(key: string, { chunks, size }: Metadata): void {
  if (size * entriesOf(chunks ?? []) > MAX_ENTRY_BYTES * LIMITS.channelEntries) {
    throw new InputError(`${key} is stored in chunks past the limit of ${LIMITS.channelEntries} entries.`);
  }
}

/** One field of every entry, as numbers. */
function fieldOf(key: string, entries: Uint8Array, entryBytes: number, field: Metadata, offset: number): Reals {
  const kind = field.type === TYPE.float ? "f" : field.type === TYPE.integer ? (field.signed ? "i" : "u") : "?";
  const type = `${kind}${field.size}`;
  if (!isNumberType(type)) throw notNumeric(key);
  const count = entries.length / entryBytes;
  const packed = new Uint8Array(count * field.size);
  for (let entry = 0; entry < count; entry++) {
    for (let byte = 0; byte < field.size; byte++) {
      packed[entry * field.size + byte] = entries[entry * entryBytes + offset + byte]!;
    }
  }
  return decodeNumbers(packed, type, field.littleEndian);
}

/** In the order stored. The bytes are read raw, because `Dataset.value` makes several objects of each complex number. */
function storedNumbers(key: string, { file_id, path, metadata }: Dataset): NumericArray {
  const shape = metadata.shape ?? [0];
  checkEntries(key, shape);
  checkChunks(key, metadata);
  const members = metadata.compound_type?.members;
  const re = members?.find(({ name }) => /^r(e|eal)?$/.test(name));
  const im = members?.find(({ name }) => /^i(m|mag)?$/.test(name));
  if (metadata.size > MAX_ENTRY_BYTES || metadata.vlen || (members && !(re && im))) throw notNumeric(key);

  const byteCount = metadata.size * entriesOf(shape);
  const pointer = library._malloc(byteCount);
  try {
    library.get_dataset_data(file_id, path, null, null, null, BigInt(pointer));
    const entries = library.HEAPU8.subarray(pointer, pointer + byteCount);
    const read = (field: Metadata, offset: number): Reals => fieldOf(key, entries, metadata.size, field, offset);
    return re && im ? { shape, re: read(re, re.offset), im: read(im, im.offset) } : { shape, re: read(metadata, 0) };
  } finally {
    library._free(pointer);
  }
}

/** MATLAB stores its axes in reverse, and in place of an empty array it stores the array's shape. */
function numbersOf(key: string, entity: unknown): NumericArray {
  if (!(entity instanceof Dataset)) {
    const isSparse = entity && attribute(entity as Dataset, "MATLAB_sparse") !== undefined;
    throw isSparse ? new InputError(`${key} is sparse. Save full(${key}).`) : notNumeric(key);
  }
  const matlabClass = attribute(entity, "MATLAB_class");
  if (matlabClass !== undefined && !isNumericClass(matlabClass)) throw notNumeric(key);
  const stored = storedNumbers(key, entity);
  if (matlabClass === undefined) return stored;
  if (attribute(entity, "MATLAB_empty")) {
    const shape = Array.from(stored.re.subarray(0, 32));
    return { shape: shape.includes(0) ? shape : [0, 0], re: new Float64Array() };
  }
  const shape = stored.shape.toReversed();
  return { shape, re: toRowMajor(stored.re, shape), ...(stored.im && { im: toRowMajor(stored.im, shape) }) };
}

function isNumericClass(matlabClass: unknown): boolean {
  return /^(double|single|logical|u?int\d+)$/.test(String(matlabClass));
}

function charactersOf(key: string, entity: unknown): string[] {
  if (!(entity instanceof Dataset) || attribute(entity, "MATLAB_class") !== "char") throw notCharacters(key);
  if (attribute(entity, "MATLAB_empty")) return [];
  if (entity.metadata.total_size > MAX_TEXT_CHARACTERS) throw tooMuchText(key);
  const { shape, re } = storedNumbers(key, entity);
  return rowsOfCharacters(key, re, shape.at(-1) ?? 1);
}

function textsOf(key: string, entity: unknown, file: File): string[] | undefined {
  if (!(entity instanceof Dataset)) throw notCharacters(key);
  const { type, size, shape } = entity.metadata;
  const matlabClass = attribute(entity, "MATLAB_class");
  if (matlabClass === undefined ? type !== TYPE.text : isNumericClass(matlabClass)) return undefined;
  if (attribute(entity, "MATLAB_empty")) return [];
  if (type !== TYPE.text && type !== TYPE.reference) return charactersOf(key, entity);
  const count = entriesOf(shape ?? [0]);
  if (count > LIMITS.neighbours || count * size > MAX_TEXT_CHARACTERS) throw tooMuchText(key);
  checkChunks(key, entity.metadata);
  const entries = [entity.value].flat();
  if (type === TYPE.text) return entries.map(String);
  return entries.flatMap((cell) => charactersOf(key, file.dereference(cell as Reference)));
}

/** The library reports a fault in the file by throwing, and so may its WebAssembly. */
function guarded<T>(what: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${what} is damaged or truncated, and HDF5 cannot read it. Save or copy the file again.`);
  }
}

/** Opens one file, which stays open for as long as the thread lives. */
export function openHdf5(bytes: Buffer): ArrayFile {
  library.FS.writeFile(PATH, bytes);
  const file = guarded("the file", () => new File(PATH, "r"));
  // MATLAB keeps the insides of cell arrays and objects in "#refs#" and "#subsystem#".
  const keys = guarded("the file", () => file.keys()).filter((key) => !key.startsWith("#"));
  if (keys.length > MAX_VARIABLES) throw tooManyVariables();
  return new Map(
    keys.map((key) => [
      key,
      {
        numbers: () => guarded(key, () => numbersOf(key, file.get(key))),
        texts: () => guarded(key, () => textsOf(key, file.get(key), file)),
      },
    ]),
  );
}
