// MATLAB's Level 5 MAT-file format: what `save -v6`, `save -v7` and scipy.io.savemat write.
import { constants, inflateSync } from "node:zlib";
import { InputError, messageOf } from "../support/errors.ts";
import {
  CLASS,
  COMPLEX_FLAG,
  Cursor,
  ELEMENT,
  HEAD_BYTES,
  HEADER_BYTES,
  type Head,
  LEVEL_5,
  readHead,
} from "./mat-elements.ts";
import { notCharacters, rowsOfCharacters } from "./mat-text.ts";
import {
  type ArrayFile,
  checkEntries,
  damaged,
  decodeNumbers,
  describeShape,
  entriesOf,
  MAX_TEXT_CHARACTERS,
  MAX_VARIABLES,
  type NumberType,
  type NumericArray,
  notNumeric,
  printable,
  type Reals,
  startingAt,
  tooManyVariables,
  tooMuchText,
  toRowMajor,
  widthOf,
} from "./numeric-array.ts";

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

const CODE_UNIT_TYPES: Readonly<Record<number, NumberType>> = { [ELEMENT.utf16]: "u2", [ELEMENT.utf32]: "u4" };

/** Inflates no more than it takes to learn a variable's name, so that a workspace's other variables cost nothing. */
function inflateHead(packed: Buffer): Buffer {
  for (let length = 64; ; length *= 2) {
    const head = inflateSync(packed.subarray(0, length), { finishFlush: constants.Z_SYNC_FLUSH });
    if (head.length >= HEAD_BYTES || length >= Math.min(packed.length, 8 * HEAD_BYTES)) return head;
  }
}

/** Stops at what the shape would take in complex doubles, or for a cell array at the longest list of names. */
function inflateWhole(packed: Buffer, { flags, shape }: Head): Buffer {
  const valueBytes = (flags & 0xff) === CLASS.cell ? 4 * MAX_TEXT_CHARACTERS : 16 * entriesOf(shape);
  return inflateSync(packed, { maxOutputLength: 4 * HEAD_BYTES + valueBytes });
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
  if (kind < CLASS.double || kind > CLASS.uint64) throw notNumeric(name);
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

/** Reads the char array that starts at the cursor, which may be a variable or one cell of it. */
function readCharacters(cursor: Cursor, { name, offset }: Variable): string[] {
  const head = readHead(cursor);
  if (head === undefined || (head.flags & 0xff) !== CLASS.char) throw notCharacters(name);
  const { type, data } = cursor.next();
  if (data.length > 4 * MAX_TEXT_CHARACTERS) throw tooMuchText(name);
  const unitType = CODE_UNIT_TYPES[type] ?? NUMBER_TYPES[type] ?? "u1";
  if (data.length % widthOf(unitType) !== 0) throw damaged(name, offset, "its text ends within a character");
  const codes =
    type === ELEMENT.utf8
      ? Array.from(data.toString("utf8"), (character) => character.codePointAt(0)!)
      : decodeNumbers(data, unitType, cursor.littleEndian);
  return rowsOfCharacters(name, codes, head.shape[0] ?? 1);
}

/** A list of texts is a cell array of char rows, or one char matrix. */
function readTexts(variable: Variable): string[] | undefined {
  const { name, flags, shape, open } = variable;
  const kind = flags & 0xff;
  if (kind >= CLASS.sparse && kind <= CLASS.uint64) return undefined;
  if (entriesOf(shape) > MAX_TEXT_CHARACTERS) throw tooMuchText(name);
  const cursor = open();
  if (kind !== CLASS.cell) return readCharacters(cursor, variable);
  readHead(cursor);
  return Array.from({ length: entriesOf(shape) }, () => readCharacters(cursor.enter(cursor.next()), variable)).flat();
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
  if (version !== LEVEL_5) throw damaged("the file", 124, "its version is unknown");

  const cursor = new Cursor(bytes, littleEndian);
  cursor.offset = HEADER_BYTES;
  const variables: Variable[] = [];
  while (cursor.offset < bytes.length) {
    if (variables.push(readVariable(cursor)) > MAX_VARIABLES) throw tooManyVariables();
  }
  // MATLAB keeps the insides of objects in a variable with no name.
  return new Map(
    variables
      .filter(({ name }) => name)
      .map((variable) => [
        variable.name,
        {
          numbers: () => startingAt(variable.offset, () => readNumbers(variable)),
          texts: () => startingAt(variable.offset, () => readTexts(variable)),
        },
      ]),
  );
}
