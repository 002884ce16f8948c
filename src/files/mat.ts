// MATLAB's Level 5 MAT-file format: what `save -v6`, `save -v7` and scipy.io.savemat write.
import { constants, inflateSync } from "node:zlib";
import { InputError, messageOf } from "../support/errors.ts";
import {
  type ArrayFile,
  checkEntries,
  damaged,
  decodeNumbers,
  describeShape,
  entriesOf,
  type NumberType,
  type NumericArray,
  printable,
  type Reals,
  startingAt,
  toRowMajor,
  widthOf,
} from "./numeric-array.ts";

export const HEADER_BYTES = 128;
export const LEVEL_5 = 0x0100;
const HDF5_BASED = 0x0200;

/** The types of the file's elements. */
export const ELEMENT = { int8: 1, int32: 5, uint32: 6, single: 7, double: 9, matrix: 14, compressed: 15 } as const;

/** The classes of its variables. Those from `double` to `uint64` are numeric. */
export const CLASS = { sparse: 5, double: 6, single: 7, uint64: 15, opaque: 17 } as const;

export const COMPLEX_FLAG = 0x0800;

/** MATLAB stores a variable in the narrowest type that holds its values, whatever its class. */
const NUMBER_TYPES: Readonly<Record<number, NumberType>> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
};

const MAX_VARIABLES = 10_000;

/** Holds a variable's flags, shape and name. */
const HEAD_BYTES = 256;

interface Element {
  readonly type: number;
  /** As the tag declares it. `data` is shorter where the input ends early. */
  readonly size: number;
  readonly data: Buffer;
}

/** Walks tagged elements. Past the end it gives type 0, which no reader accepts. */
class Cursor {
  offset = 0;
  readonly bytes: Buffer;
  readonly littleEndian: boolean;

  constructor(bytes: Buffer, littleEndian: boolean) {
    this.bytes = bytes;
    this.littleEndian = littleEndian;
  }

  word(offset: number): number {
    if (offset + 4 > this.bytes.length) return 0;
    return this.littleEndian ? this.bytes.readUInt32LE(offset) : this.bytes.readUInt32BE(offset);
  }

  next(): Element {
    const tag = this.word(this.offset);
    // Up to four bytes of data share eight with their tag.
    const small = tag >>> 16 > 0;
    const [type, declared] = small ? [tag & 0xffff, tag >>> 16] : [tag, this.word(this.offset + 4)];
    // A matrix is a whole number of 8-byte blocks, but Octave counts four bytes too many for a small matrix of text.
    const size = type === ELEMENT.matrix ? declared - (declared % 8) : declared;
    const start = this.offset + (small ? 4 : 8);
    this.offset = small ? start + 4 : start + (type === ELEMENT.compressed ? size : Math.ceil(size / 8) * 8);
    return { type, size, data: this.bytes.subarray(start, Math.min(start + size, this.offset)) };
  }

  enter({ data }: Element): Cursor {
    return new Cursor(data, this.littleEndian);
  }
}

interface Head {
  readonly name: string;
  readonly flags: number;
  readonly shape: readonly number[];
}

/** Leaves the cursor on the variable's values. */
function readHead(cursor: Cursor): Head | undefined {
  const flagsElement = cursor.next();
  const flags = cursor.enter(flagsElement).word(0);
  // Objects such as strings and tables have no shape.
  const sizes = (flags & 0xff) === CLASS.opaque ? undefined : cursor.enter(cursor.next());
  const { type, data } = cursor.next();
  if (flagsElement.type !== ELEMENT.uint32 || type === 0 || (sizes?.bytes.length ?? 0) > HEAD_BYTES) return undefined;
  const shape = Array.from({ length: (sizes?.bytes.length ?? 0) >> 2 }, (_, axis) => sizes!.word(4 * axis));
  return { name: data.toString("utf8", 0, HEAD_BYTES), flags, shape };
}

/** Inflates no more than it takes to learn a variable's name, so that a workspace's other variables cost nothing. */
function inflateHead(packed: Buffer): Buffer {
  for (let length = 64; ; length *= 2) {
    const head = inflateSync(packed.subarray(0, length), { finishFlush: constants.Z_SYNC_FLUSH });
    if (head.length >= HEAD_BYTES || length >= Math.min(packed.length, 8 * HEAD_BYTES)) return head;
  }
}

/** Stops at what the shape would take in complex doubles. */
function inflateWhole(packed: Buffer, { shape }: Head): Buffer {
  return inflateSync(packed, { maxOutputLength: 4 * HEAD_BYTES + 16 * entriesOf(shape) });
}

/** A variable of the file. `open` gives a cursor on its parts. */
interface Variable extends Head {
  readonly offset: number;
  readonly open: () => Cursor;
}

function readVariable(file: Cursor): Variable {
  const { offset } = file;
  const element = file.next();
  const open = (what: string, inflate: (packed: Buffer) => Buffer): Cursor => {
    if (element.type !== ELEMENT.compressed) return file.enter(element);
    try {
      return file.enter(new Cursor(inflate(element.data), file.littleEndian).next());
    } catch (error) {
      throw damaged(
        what,
        offset,
        error instanceof RangeError ? "it unpacks to more than its shape holds" : messageOf(error),
      );
    }
  };
  const known = element.type === ELEMENT.matrix || element.type === ELEMENT.compressed;
  const head = known ? readHead(open("the file", inflateHead)) : undefined;
  if (offset + 8 > file.bytes.length || (known && element.data.length < element.size)) {
    const where = head?.name ? `, in ${printable(head.name)}` : "";
    throw new InputError(`the file is truncated at byte ${file.bytes.length}${where}. Save or copy it again.`);
  }
  if (!head) throw damaged("the file", offset, "no variable starts there");
  return { ...head, offset, open: () => open(head.name, (packed) => inflateWhole(packed, head)) };
}

function readNumbers({ name, flags, shape, offset, open }: Variable): NumericArray {
  const kind = flags & 0xff;
  if (kind === CLASS.sparse) throw new InputError(`${name} is sparse. Save full(${name}).`);
  if (kind < CLASS.double || kind > CLASS.uint64) {
    throw new InputError(`${name} is a cell array, a struct, text or an object. Save it as one numeric array.`);
  }
  checkEntries(name, shape);
  const cursor = open();
  readHead(cursor);
  const readPart = (): Reals => {
    const { type, data } = cursor.next();
    const numberType = NUMBER_TYPES[type];
    if (!numberType) throw damaged(name, offset, "its values are missing");
    const wanted = entriesOf(shape) * widthOf(numberType);
    if (data.length !== wanted) {
      throw damaged(name, offset, `shape ${describeShape(shape)} takes ${wanted} bytes, and there are ${data.length}`);
    }
    return toRowMajor(decodeNumbers(data, numberType, cursor.littleEndian), shape);
  };
  return flags & COMPLEX_FLAG ? { shape, re: readPart(), im: readPart() } : { shape, re: readPart() };
}

export function isMat(bytes: Buffer): boolean {
  return bytes.toString("latin1", 0, 6) === "MATLAB" || ["IM", "MI"].includes(bytes.toString("latin1", 126, 128));
}

export function openMat(bytes: Buffer): ArrayFile {
  if (bytes.length < HEADER_BYTES) {
    throw new InputError(`the file is truncated at byte ${bytes.length}, in its header. Save or copy it again.`);
  }
  const littleEndian = bytes.toString("latin1", 126, 128) === "IM";
  const version = littleEndian ? bytes.readUInt16LE(124) : bytes.readUInt16BE(124);
  if (version === HDF5_BASED) {
    throw new InputError(
      "the file is a MAT-file of version 7.3 (HDF5). In MATLAB, load it and then save(FILE, '-v7').",
    );
  }
  if (version !== LEVEL_5) throw damaged("the file", 124, "its version is unknown");

  const cursor = new Cursor(bytes, littleEndian);
  cursor.offset = HEADER_BYTES;
  const variables: Variable[] = [];
  while (cursor.offset < bytes.length) {
    if (variables.push(readVariable(cursor)) > MAX_VARIABLES) {
      throw new InputError(`the file has more than ${MAX_VARIABLES} variables. Save the problem's alone.`);
    }
  }
  // MATLAB keeps the insides of objects in a variable with no name.
  return new Map(
    variables
      .filter(({ name }) => name)
      .map((variable) => [variable.name, () => startingAt(variable.offset, () => readNumbers(variable))]),
  );
}
