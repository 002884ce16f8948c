import { parse } from "csv-parse/sync";
import { InputError, messageOf } from "../../support/errors.ts";
import { hasPosition, noPosition } from "./columns.ts";
import { checkRowCount, MAX_ROWS, type Row, type Table } from "./table.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** A title and its notes may stand above the header. */
const MAX_TITLE_ROWS = 50;

const TOTAL = /^(grand )?(totals?|sum|summe|gesamt|average|mean):?$/i;

interface Line {
  readonly number: number;
  readonly fields: readonly string[];
}

/** Blank rows are left out, and still counted, as a spreadsheet numbers them. */
function linesOf(text: string, delimiter: string, limit: number): Line[] {
  const lines: Line[] = [];
  const options = { delimiter, relax_column_count: true, relax_quotes: true, ltrim: delimiter !== "\t" };
  let number = 0;
  const keep = (record: string[]): string[] | undefined => {
    const fields = record.map((field) => field.trim());
    number++;
    if (!fields.some(Boolean)) return undefined;
    lines.push({ number, fields });
    return record;
  };
  try {
    parse(text, { ...options, to: limit, on_record: keep });
  } catch (error) {
    const unclosed = (error as { code?: string }).code === "CSV_QUOTE_NOT_CLOSED";
    // A fault below the header is for the reading of the whole file to name.
    if (limit === MAX_TITLE_ROWS) return lines;
    throw new InputError(
      `row ${number + 1} ${unclosed ? "opens a quote that is never closed" : `is not CSV: ${messageOf(error)}`}.`,
    );
  }
  return lines;
}

export function parseCsv(saved: string): Table {
  const text = saved.replace(/\r\n?/g, "\n");
  const heads = DELIMITERS.map((delimiter) => ({ delimiter, lines: linesOf(text, delimiter, MAX_TITLE_ROWS) }));
  const head = heads.find(({ lines }) => lines.some(({ fields }) => hasPosition(fields)));
  if (head === undefined) {
    const firsts = heads.map(({ lines }) => lines[0]?.fields ?? []);
    throw noPosition(firsts.reduce((widest, fields) => (fields.length > widest.length ? fields : widest)));
  }
  const lines = linesOf(text, head.delimiter, MAX_ROWS + MAX_TITLE_ROWS + 1);
  const [header, ...body] = lines.slice(lines.findIndex(({ fields }) => hasPosition(fields)));
  const headers = header!.fields;
  checkRowCount(body.length);
  const last = body.at(-1);
  if (last && TOTAL.test(last.fields.find(Boolean)!)) {
    throw new InputError(`row ${last.number} looks like a total. Remove it, or give that site another name.`);
  }
  const width = headers.findLastIndex(Boolean) + 1;

  const rows = body.flatMap(({ number, fields }): Row[] => {
    const isComment = fields[0]!.startsWith("#") && !fields.slice(1).some(Boolean);
    if (isComment || String(fields) === String(headers)) return [];
    if (fields.length > headers.length && fields.slice(width).some(Boolean)) {
      const advice =
        head.delimiter === ","
          ? "Quote a name or a number that has a comma in it"
          : "Quote a field that has the delimiter in it";
      throw new InputError(`row ${number} has ${fields.length} fields, and the header has ${width}. ${advice}.`);
    }
    return [{ place: `row ${number}`, values: headers.map((_, index) => fields[index] ?? "") }];
  });
  return { headers, rows, semicolons: head.delimiter === ";", notes: [] };
}
