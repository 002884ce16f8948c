// Text as MATLAB stores it, in every version of its files.
import { InputError } from "../support/errors.ts";
import type { Reals } from "./numeric-array.ts";

/** The rows of a char matrix, which is stored column by column, without the spaces that pad the shorter ones. */
export function rowsOfCharacters(key: string, codes: Reals | readonly number[], rowCount: number): string[] {
  const rows = new Array<string>(Math.min(rowCount, codes.length)).fill("");
  for (const [index, code] of codes.entries()) {
    if (!(Number.isInteger(code) && code >= 0 && code <= 0x10ffff)) throw notCharacters(key);
    if (code > 0) rows[index % rows.length] += String.fromCodePoint(code);
  }
  return rows.map((row) => row.trimEnd());
}

/** MATLAB's newer `string` type is among these: its layout is not published. */
export function notCharacters(key: string): InputError {
  return new InputError(`${key} is not a cell array of character vectors. Save cellstr(${key}).`);
}
