import { InputError } from "../support/errors.ts";
import { quoted } from "../support/text.ts";

/** What logs and tools put between bytes, and before them. */
const SEPARATOR = /0x|\\x|[\s,:;"'[\]{}-]/gi;

/** Hex as it is pasted: in either case, on any number of lines, and with or without separators. */
export function parseHex(text: string): Buffer {
  const spaced = text.replace(SEPARATOR, (found) => (found === "\n" ? found : " ".repeat(found.length)));
  const faultAt = (index: number, complaint: string): InputError => {
    const lines = spaced.slice(0, index).split("\n");
    const place = `line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
    return new InputError(`${place} has ${complaint}. Give only the bytes, as "xxd -p" prints them.`);
  };
  const stray = /[^\da-f \n]/iu.exec(spaced);
  if (stray) throw faultAt(stray.index, `${quoted(stray[0])}, which is no hex digit`);
  const digits = spaced.replace(/\s/g, "");
  if (digits === "") throw new InputError("there is no hex on standard input. Pipe or paste it in.");
  if (digits.length % 2 === 1) throw faultAt(spaced.trimEnd().length - 1, "the last of an odd number of hex digits");
  return Buffer.from(digits, "hex");
}
