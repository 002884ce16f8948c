import { parse } from "csv-parse/sync";
import { InputError, messageOf } from "../../support/errors.ts";
import { findHeader, type Line, MAX_LINES, MAX_TITLE_ROWS, noHeader, tableOfLines } from "./sheet.ts";
import { checkFieldCount, checkRowCount, MAX_COLUMNS, type Table, tooManyColumns } from "./table.ts";

export const DELIMITERS = [",", ";", "\t", "|"];
/** The header is looked for in this much of the file. */
const HEAD_CHARACTERS = 2 ** 18;
const MAX_ROW_CHARACTERS = 2 ** 20;
/** Spreadsheets save the blank rows that have a format, and have this many rows. */
const MAX_LINE_ENDS = 2 ** 20;

const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;

/** Counts without parsing, which is many times quicker and keeps nothing. */
export function checkLimits(text: string, delimiter: string): void {
  const delimiterCode = delimiter.charCodeAt(0);
  let lineEnds = 0;
  let rows = 0;
  let fields = 0;
  let lineFields = 1;
  let inQuotes = false;
  let isBlank = true;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === delimiterCode) {
      checkFieldCount(++fields);
      if (++lineFields > MAX_COLUMNS) throw tooManyColumns(`line ${lineEnds + 1}`);
    } else if (code === LINE_FEED || (code === RETURN && text.charCodeAt(at + 1) !== LINE_FEED)) {
      if (++lineEnds > MAX_LINE_ENDS) checkRowCount(lineEnds);
      if (!inQuotes && !isBlank && ++rows > MAX_LINES) checkRowCount(rows);
      lineFields = 1;
      isBlank = true;
    } else if (code === QUOTE) inQuotes = !inQuotes;
    else if (code > SPACE) isBlank = false;
  }
}

function faultOf(error: unknown): string {
  const { code } = error as { code?: string };
  if (code === "CSV_QUOTE_NOT_CLOSED") return "opens a quote that is never closed";
  if (code === "CSV_MAX_RECORD_SIZE") return "is longer than the limit of 1 MiB, or opens a quote that is never closed";
  return `is not CSV: ${messageOf(error)}`;
}

/** Reads up to `limit` lines that are not blank, or up to a fault. */
export function linesOf(text: string, delimiter: string, limit: number): { lines: Line[]; fault?: InputError } {
  const lines: Line[] = [];
  let number = 0;
  const keep = (record: string[]): string[] | undefined => {
    number++;
    if (record.length > MAX_COLUMNS) throw tooManyColumns(`row ${number}`);
    const fields = record.map((field) => field.trim().replace(/\r\n?/g, "\n"));
    if (!fields.some(Boolean)) return undefined;
    lines.push({ number, fields });
    return [];
  };
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t",
      max_record_size: MAX_ROW_CHARACTERS,
      to: limit,
      on_record: keep,
    });
    return { lines };
  } catch (error) {
    return {
      lines,
      fault: error instanceof InputError ? error : new InputError(`row ${number + 1} ${faultOf(error)}.`),
    };
  }
}

/** The delimiter is the one that gives a header, and of several the one that gives the most columns. */
function delimiterOf(text: string): string {
  const trials = DELIMITERS.map((delimiter) => {
    const { lines, fault } = linesOf(text.slice(0, HEAD_CHARACTERS), delimiter, MAX_TITLE_ROWS);
    return { delimiter, fault, lines, firstLine: lines[0]?.fields ?? [], width: findHeader(lines)?.names.length ?? 0 };
  });
  const [best] = trials.toSorted((a, b) => b.width - a.width || b.firstLine.length - a.firstLine.length);
  if (best!.width > 0) return best!.delimiter;
  const unreadable = trials.find(({ fault, firstLine }) => fault && firstLine.length === 0);
  throw (best!.firstLine.length < 2 && unreadable?.fault) || noHeader(best!.lines);
}

export function parseCsv(text: string): Table {
  const delimiter = delimiterOf(text);
  checkLimits(text, delimiter);
  const { lines, fault } = linesOf(text, delimiter, MAX_LINES);
  if (fault) throw fault;
  const header = findHeader(lines);
  if (header === undefined) throw noHeader(lines);
  return tableOfLines(lines, header, delimiter);
}
