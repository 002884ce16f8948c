// Text that is not Unicode is read as Windows-1252. This notices when it was plainly saved in something else.
import { encodingOf } from "../read.ts";

/** What Western text does not have. */
const SIGNS: readonly RegExp[] = [
  // Four accented letters or signs in a row, not all the same: a word in Cyrillic, Greek or Chinese, say.
  /(?:([¡-ª¬-º¼-ÿ])(?!\1\1)){4}/,
  // Bytes that Windows-1252 leaves unused, and the first bytes of Japanese kana in Shift JIS.
  /[\x80-\x9f]|ƒ.ƒ|‚.‚/,
  // A sign within a word, as when the Polish "Wrocław" becomes "Wroc³aw".
  /[a-z]{2}[³¹¾][a-z]{2}/,
  // An accented letter in UTF-8, in a file that mixes encodings.
  /Ã[¡-¿]/,
];

/** `text` is what `decodeText` made of `bytes`. A note and no refusal, since positions and figures are still right. */
export function notesOnGarble(bytes: Uint8Array, text: string): string[] {
  if (encodingOf(bytes) !== "windows-1252" || !SIGNS.some((sign) => sign.test(text))) return [];
  return ["The file is not in UTF-8, and its text looks garbled when read as Windows-1252. Save it as UTF-8."];
}
