// Rows of digits, as editors, spreadsheets, NumPy, pandas and MATLAB save them. Whatever is skipped or split here,
// exactly one state for each element must remain, so a wrong guess ends in an error and not in a wrong pattern.

import type { Pattern } from "../model/pattern.ts";
import { InputError } from "../support/errors.ts";

export interface Shape {
  readonly elements: number;
  readonly stateCount: number;
  readonly columns?: number | undefined;
}

interface Word {
  readonly text: string;
  readonly line: number;
}

type Rows = readonly (readonly Word[])[];

const NUMBER = /^[+-]?\d+([.,]\d*)?(e[+-]?\d+)?$/i;
const TRUTH: ReadonlyMap<string, number> = new Map([
  ["false", 0],
  ["true", 1],
]);

function numberOf({ text }: Word): number | undefined {
  return NUMBER.test(text) ? Number(text.replace(",", ".")) : TRUTH.get(text.toLowerCase());
}

/** In a sheet whose cells are parted by semicolons or tabs, a comma is a decimal point. */
function tokensOf(line: string, bracketed: boolean): string[] {
  if (bracketed) return line.match(/[\];]|[^\s,;|"'[\]]+/g) ?? [];
  return line.match(/[;\t]/.test(line) && !/,\d*,|,\s|,0*[1-9]/.test(line) ? /[^\s;|"']+/g : /[^\s,;|"']+/g) ?? [];
}

/** Within brackets a row ends at ] or ;, because a long one is wrapped over several lines. */
function rowsOf(text: string): Rows {
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/(#|%|\/\/).*/, "").replace(/\p{Cf}|\cZ/gu, ""));
  const bracketed = lines.some((line) => /^[\s[]*\[\s*(\d|true|false|$)/i.test(line));
  const rows: Word[][] = [[]];
  for (const [index, line] of lines.entries()) {
    for (const token of tokensOf(line, bracketed)) {
      if (token === "]" || token === ";") rows.push([]);
      else rows.at(-1)!.push({ text: token, line: index + 1 });
    }
    if (!bracketed) rows.push([]);
  }
  return rows.filter((row) => row.length > 0);
}

function countOf(rows: Rows): number {
  return rows.reduce((count, row) => count + row.length, 0);
}

/**
 * Drops the leading lines that have no more numbers than words, such as a title or column names. A row of states with
 * one typing mistake is kept, so that the mistake is reported.
 */
function withoutTitles(rows: Rows): Rows {
  const first = rows.findIndex((row) => 2 * row.filter((word) => numberOf(word) !== undefined).length > row.length);
  return rows.slice(Math.max(0, first));
}

function countsUp(words: readonly Word[]): boolean {
  return [0, 1].some((start) => words.every((word, place) => numberOf(word) === start + place));
}

/** pandas numbers the columns and the rows, unless it is told not to. */
function withoutNumbering(rows: Rows, elements: number): Rows {
  const bodies = countsUp(rows[0]!) ? [rows, rows.slice(1)] : [rows];
  const unlabelled = bodies
    .filter((body) => countsUp(body.map((row) => row[0]!)))
    .map((body) => body.map((row) => row.slice(1)));
  return [...bodies, ...unlabelled].find((body) => countOf(body) === elements) ?? rows;
}

/** 0110 is four elements, unless the file already has a word for each. */
function unpacked(rows: Rows, elements: number): Rows {
  if (countOf(rows) >= elements) return rows;
  const digitsOf = (word: Word): Word[] =>
    /^\d+$/.test(word.text) ? [...word.text.slice(0, elements + 1)].map((text) => ({ text, line: word.line })) : [word];
  return rows.map((row) => row.flatMap(digitsOf));
}

function stateOf(word: Word, stateCount: number): number {
  const state = numberOf(word);
  if (state !== undefined && Number.isInteger(state) && state >= 0 && state < stateCount) return state;
  const shown = JSON.stringify(word.text.slice(0, 20));
  throw new InputError(`line ${word.line} has ${shown}, which is not a state. Give 0 to ${stateCount - 1}`);
}

function checkShape(rows: Rows, { elements, columns }: Shape): void {
  const [first] = rows;
  const width = first!.length;
  const odd = rows.find((row) => row.length !== width);
  if (odd) {
    const counts = `line ${odd[0]!.line} has ${odd.length} states, and line ${first![0]!.line} has ${width}`;
    throw new InputError(`${counts}. Make the rows equally long`);
  }
  // A grid of the right size and another shape is most likely transposed.
  const misshapen = columns && rows.length > 1 && width > 1 && width !== columns;
  if (rows.length * width === elements && !misshapen) return;
  const wanted = columns ? `${elements / columns} rows of ${columns}, ${elements} elements` : `${elements} elements`;
  const found = `${rows.length} ${rows.length === 1 ? "row" : "rows"} of ${width}, ${rows.length * width} states`;
  throw new InputError(`it has ${found}, and the surface ${wanted}. \`ris get\` prints a file to start from`);
}

export function patternOfRows(text: string, shape: Shape): Pattern {
  const all = withoutTitles(rowsOf(text));
  if (all.length === 0) throw new InputError("it is empty. Give rows of digits, or a plan");
  const rows = unpacked(withoutNumbering(all, shape.elements), shape.elements);
  const pattern = Uint8Array.from(rows.flat(), (word) => stateOf(word, shape.stateCount));
  checkShape(rows, shape);
  return pattern;
}
