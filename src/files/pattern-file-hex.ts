// A one-bit pattern in hex, as an OpenSourceRIS takes it (!0xF000…) and reads it back (#0XF000…). The top bit is
// element 0.
import type { Pattern } from "../model/pattern.ts";
import { InputError } from "../support/errors.ts";
import type { Shape } from "./pattern-file-rows.ts";

/** Perhaps within the quotes of a spreadsheet or of Python. Without 0x, only a long word with a letter is hex. */
const HEX_LINE =
  /^\s*(?:b?["'])?(?:[!#]?0x([\da-f]+)|(?=\d*[a-f])([\da-f]{16,}))(?:\\[rn])*["']?[\s,;]*(?:\s(?:#|%|\/\/).*)?$/i;
const ROW_OF_STATES = /^[\s["']*(\d+|true|false)([\s,;."'\]]|$)/i;

function bitsOf(hex: string): Pattern {
  return Uint8Array.from({ length: 4 * hex.length }, (_, bit) => {
    const digit = Number.parseInt(hex[Math.floor(bit / 4)]!, 16);
    return (digit >> (3 - (bit % 4))) & 1;
  });
}

/** Undefined for a file that is not in hex. Other lines of a terminal's log, such as #OK, are skipped. */
export function patternOfHex(text: string, { elements, stateCount, columns }: Shape): Pattern | undefined {
  const lines = text.replace(/\p{Cf}|\cZ/gu, "").split(/\r\n?|\n/);
  const words = lines.flatMap((line) => HEX_LINE.exec(line)?.slice(1).join("").toUpperCase() ?? []);
  // Beside rows of states, a line that starts with # is a comment.
  if (words.length === 0 || lines.some((line) => ROW_OF_STATES.test(line))) return undefined;
  if (stateCount !== 2) {
    throw new InputError(
      `hex has one bit for each element, and the surface has ${stateCount} states. Give rows of digits`,
    );
  }
  const allHave = (bits: number | undefined): boolean => words.every((word) => 4 * word.length === bits);
  if (allHave(elements)) {
    const patterns = new Set(words).size;
    if (patterns > 1) throw new InputError(`it has ${patterns} different patterns in hex. Keep one`);
    return bitsOf(words[0]!);
  }
  const hex = words.join("");
  if (4 * hex.length !== elements) {
    throw new InputError(
      `it has ${hex.length} hex digits, for ${4 * hex.length} elements, and the surface ${elements}`,
    );
  }
  if (!allHave(columns)) {
    throw new InputError(
      `its ${words.length} lines of hex are not the surface's rows. Give one line, or one for each row`,
    );
  }
  return bitsOf(hex);
}
