// The tagged elements that a Level 5 MAT-file is made of.

export const HEADER_BYTES = 128;
export const LEVEL_5 = 0x0100;

/** The types of the file's elements. */
export const ELEMENT = {
  int8: 1,
  int32: 5,
  uint32: 6,
  single: 7,
  double: 9,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
  utf32: 18,
} as const;

/** The classes of its variables. Those from `double` to `uint64` are numeric. */
export const CLASS = { cell: 1, char: 4, sparse: 5, double: 6, single: 7, uint64: 15, opaque: 17 } as const;

export const COMPLEX_FLAG = 0x0800;

/** Holds a variable's flags, shape and name. */
export const HEAD_BYTES = 256;

interface Element {
  readonly type: number;
  /** As the tag declares it. `data` is shorter where the input ends early. */
  readonly size: number;
  readonly data: Buffer;
}

/** Walks tagged elements. Past the end it gives type 0, which no reader accepts. */
export class Cursor {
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

export interface Head {
  readonly name: string;
  readonly flags: number;
  readonly shape: readonly number[];
}

/** Leaves the cursor on the variable's values. */
export function readHead(cursor: Cursor): Head | undefined {
  const flagsElement = cursor.next();
  const flags = cursor.enter(flagsElement).word(0);
  // Objects such as strings and tables have no shape.
  const sizes = (flags & 0xff) === CLASS.opaque ? undefined : cursor.enter(cursor.next());
  const { type, data } = cursor.next();
  if (flagsElement.type !== ELEMENT.uint32 || type === 0 || (sizes?.bytes.length ?? 0) > HEAD_BYTES) return undefined;
  const shape = Array.from({ length: (sizes?.bytes.length ?? 0) >> 2 }, (_, axis) => sizes!.word(4 * axis));
  return { name: data.toString("utf8", 0, HEAD_BYTES), flags, shape };
}
