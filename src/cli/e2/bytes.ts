// Bytes as people paste them: plain hex, a dump with offsets, a Python literal, or a list of numbers.
import { parseHex } from "../../files/hex.ts";
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";

const PYTHON_LITERAL = /^(?:bytearray\()?b(['"])(.*)\1\)?$/s;
const PYTHON_ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "\\": "\\", "'": "'", '"': '"' };

/** No message that is read here starts with two zero bytes, so four zeros at the start are an offset. */
const DUMP_START = /^(?:0x)?0{4,}:?[ \t]+[\da-f]{2}/i;
const DUMP_LINE = /^(?:0x)?([\da-f]+)(:?)(?:\s+(.*))?$/i;

function fromPython(body: string): Buffer {
  const text = body.replace(/\r?\n/g, "").replace(/\\x[\da-f]{2}|\\.?|[^ -~]/gi, (found) => {
    const byte = found.length === 4 ? String.fromCharCode(Number.parseInt(found.slice(2), 16)) : undefined;
    const character = byte ?? PYTHON_ESCAPES[found.slice(1)];
    if (character === undefined) throw new InputError(`the Python bytes have ${quoted(found)}, which is no byte.`);
    return character;
  });
  return Buffer.from(text, "latin1");
}

/** The hex of one line of a dump, without the column of characters that may follow it. */
function hexColumn(rest: string, line: number, hasColon: boolean): Buffer {
  const inWords = /^[\da-f]{4}\b/i.test(rest);
  if (inWords && !hasColon) {
    throw new InputError(`line ${line} has 16-bit words, whose bytes may be swapped. Use "hexdump -C" or "xxd".`);
  }
  // Single bytes may have two spaces in the middle of the line, and words never do.
  const digits = rest.split(inWords ? /\s{2}|[|>]/ : /\s{3}|[|>]/, 1)[0]!.replace(/\s/g, "");
  if (!/^[\da-f]*$/i.test(digits) || digits.length % 2 === 1) {
    throw new InputError(`line ${line} of the dump has no whole bytes of hex after its offset.`);
  }
  return Buffer.from(digits, "hex");
}

/** As Wireshark, tcpdump, xxd, `hexdump -C` and od print it. Each offset is checked, so that a lost line is named. */
function fromDump(text: string): Buffer {
  const chunks: Buffer[] = [];
  let length = 0;
  for (const [index, content] of text.split(/\r\n?|\n/).entries()) {
    if (content.trim() === "") continue;
    const [, offset = "", colon, rest = ""] = DUMP_LINE.exec(content.trim()) ?? [];
    if (![16, 10, 8].some((radix) => Number.parseInt(offset, radix) === length)) {
      const advice = content.trim() === "*" ? "Make the dump with -v" : "Is a line missing?";
      throw new InputError(`line ${index + 1} of the dump should start at byte ${length}, and does not. ${advice}`);
    }
    const bytes = hexColumn(rest, index + 1, colon === ":");
    chunks.push(bytes);
    length += bytes.length;
  }
  return Buffer.concat(chunks);
}

/**
 * As Go, Python and Java print a list of bytes. Hex has two digits for each byte, so it takes a number of one or three
 * digits to show that a list is decimal. Every indication has one.
 */
function fromNumbers(text: string): Buffer | undefined {
  const list = /^[[{(]?([\s\d,xa-f-]*)[\]})]?$/i.exec(text)?.[1];
  const words = list?.match(/[^\s,]+/g) ?? [];
  const isUnpaddedHex = words.every((word) => /^0x[\da-f]{1,2}$/i.test(word));
  const isDecimal =
    words.every((word) => /^(0|-?[1-9]\d{0,2})$/.test(word)) && words.some(({ length }) => length !== 2);
  if (words.length < 2 || !(isUnpaddedHex || isDecimal)) return undefined;
  const numbers = words.map(Number);
  const stray = numbers.findIndex((number) => number < -128 || number > 255);
  if (stray >= 0) throw new InputError(`number ${stray + 1} of the list is ${numbers[stray]}, which is no byte.`);
  return Buffer.from(numbers);
}

export function parseBytes(input: string): Buffer {
  const text = input.trim();
  const python = PYTHON_LITERAL.exec(text);
  if (python) return fromPython(python[2]!);
  if (DUMP_START.test(text)) return fromDump(input);
  return fromNumbers(text) ?? parseHex(input);
}
