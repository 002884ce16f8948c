// From the lines of a CSV file or a worksheet to a table: finding the header, and leaving out what is not a site.
import { InputError } from "../../support/errors.ts";
import { quoted, someOf } from "../../support/text.ts";
import { hasAxisPair, withAxesRenamed } from "./axis-pairs.ts";
import { hasPosition } from "./columns.ts";
import { isPoint, isPointHeader, POINT_ADVICE, withPointsSplit } from "./point-column.ts";
import { checkFieldCount, checkRowCount, type Field, MAX_ROWS, type Row, type Table } from "./table.ts";

/** A title and its notes may stand above the header. */
export const MAX_TITLE_ROWS = 50;
/** Reading stops here, which is enough to show that there are too many rows. */
export const MAX_LINES: number = MAX_ROWS + MAX_TITLE_ROWS + 1;

const TOTAL = /^(grand )?(totals?|sum|summe|gesamt|average|mean):?$/i;

/** OpenCelliD's file of the whole world has this header, and its files of one country have none. */
const OPENCELLID_HEADERS =
  "radio mcc net area cell unit lon lat range samples changeable created updated averageSignal".split(" ");
const OPENCELLID_RADIO = /^(GSM|UMTS|CDMA|LTE|NR|NBIOT)$/i;

const ONE_NUMBER = /^[-+]?\d[\d.,]*$/;
const DECIMAL_DEGREES = /^[-+]?\d{1,3}[.,]\d+$/;

/** A row that is not blank. */
export interface Line {
  /** As a spreadsheet numbers it, with the blank rows counted. */
  readonly number: number;
  readonly fields: readonly Field[];
}

export interface Header {
  readonly names: readonly string[];
  /** The index of the first line below it. */
  readonly bodyStart: number;
  readonly note?: string;
}

type Lines = readonly (readonly string[])[];

function namedHeader(top: Lines): Header | undefined {
  const index = top.findIndex(top.some(hasPosition) ? hasPosition : hasAxisPair);
  return index < 0 ? undefined : { names: top[index]!, bodyStart: index + 1 };
}

function openCellIdHeader(top: Lines): Header | undefined {
  const isCell = (fields: readonly string[]): boolean =>
    fields.length >= OPENCELLID_HEADERS.length && fields.slice(1, 5).every((field) => /^\d+$/.test(field));
  if (!top.some((fields) => isCell(fields) && OPENCELLID_RADIO.test(fields[0]!))) return undefined;
  const bodyStart = top.findIndex((fields) => isCell(fields) || OPENCELLID_RADIO.test(fields[0]!));
  return { names: OPENCELLID_HEADERS, bodyStart, note: "There is no header, and the columns are OpenCelliD's." };
}

function firstPointIn(top: Lines): { line: number; column: number } | undefined {
  for (const [line, fields] of top.entries()) {
    const column = fields.findIndex((field, index) => isPoint(field, top[line - 1]?.[index]));
    if (column >= 0) return { line, column };
  }
  return undefined;
}

/** The line just above the first point may be a site whose position is wrong, which must not pass for the header. */
function headerAbovePoints(top: Lines): Header | undefined {
  const first = firstPointIn(top);
  if (first === undefined) return undefined;
  const { line, column } = first;
  const above = top.slice(0, line).filter((fields) => fields[column]);
  const header = above.findLast((fields) => isPointHeader(fields[column]!)) ?? above[0];
  if (header) return { names: header, bodyStart: top.indexOf(header) + 1 };
  const names = top[line]!.map((_, index) => (index === 0 && column > 0 ? "name" : `column ${index + 1}`));
  return { names, bodyStart: line, note: "There is no header, so only names and positions are read." };
}

/** For lines of a name and two coordinates, where one of the two is too large for a latitude. */
function headerOfCoordinates(top: Lines): Header | undefined {
  const isSite = (fields: readonly string[]): boolean =>
    fields.length === 3 && fields.slice(1).every((field) => DECIMAL_DEGREES.test(field));
  if (!top.every(isSite)) return undefined;
  const [second = [], third = []] = [1, 2].map((column) =>
    top.map((fields) => Math.abs(Number(fields[column]!.replace(",", ".")))),
  );
  const fit = (latitudes: number[], longitudes: number[]): boolean =>
    latitudes.every((size) => size <= 90) && longitudes.every((size) => size > 90 && size <= 180);
  if (fit(second, third) === fit(third, second)) return undefined;
  const names = fit(second, third) ? ["id", "lat", "lon"] : ["id", "lon", "lat"];
  return { names, bodyStart: 0, note: `There is no header, and the columns are read as ${names.join(", ")}.` };
}

/** Finds the header below any title, or makes one up for a file whose content says what its columns are. */
export function findHeader(lines: readonly Line[]): Header | undefined {
  const top = lines.slice(0, MAX_TITLE_ROWS).map(({ fields }) => fields.map(String));
  return namedHeader(top) ?? openCellIdHeader(top) ?? headerAbovePoints(top) ?? headerOfCoordinates(top);
}

/** The refusal of a file in which `findHeader` found none. */
export function noHeader(lines: readonly Line[]): InputError {
  const [first = [], second = []] = lines.slice(0, 2).map(({ fields }) => fields.map(String));
  const found = `The first row has ${someOf(first.filter(Boolean).map(quoted))}.`;
  if (first.filter((text) => ONE_NUMBER.test(text)).length >= 2) {
    return new InputError(
      `it has no header, so nothing says which column is the latitude. ${found} Add a first row such as id,lat,lon.`,
    );
  }
  const cause = "no header names lat and lon, or x_m and y_m";
  const column = first.findIndex((text, at) => isPointHeader(text) && second[at] && !ONE_NUMBER.test(second[at]));
  if (column < 0 || first.length < 2) return new InputError(`${cause}. ${found}`);
  const notPoint = `${quoted(first[column]!)} has ${quoted(second[column]!)}, which is not one point`;
  return new InputError(`${cause}, and ${notPoint}. ${POINT_ADVICE}.`);
}

/** The same table, with its positions in two columns that `findColumns` knows. */
function withPositionColumns(table: Table): Table {
  if (hasPosition(table.headers)) return table;
  return hasAxisPair(table.headers) ? withAxesRenamed(table) : withPointsSplit(table);
}

/** `delimiter` is absent for a worksheet, where a field past the header's end cannot come from a stray comma. */
export function tableOfLines(lines: readonly Line[], header: Header, delimiter?: string): Table {
  const body = lines.slice(header.bodyStart);
  checkRowCount(body.length);
  const last = body.at(-1);
  if (last && TOTAL.test(String(last.fields.find((field) => field !== "")))) {
    throw new InputError(`row ${last.number} looks like a total. Remove it, or give that site another name.`);
  }
  const headers = header.names;
  const width = headers.findLastIndex(Boolean) + 1;
  checkFieldCount(body.length * headers.length);

  const rows: Row[] = [];
  for (const { number, fields } of body) {
    const isComment = String(fields[0]).startsWith("#") && fields.slice(1).every((field) => field === "");
    const repeatsHeader = fields.length === headers.length && fields.every((field, index) => field === headers[index]);
    if (isComment || repeatsHeader) continue;
    if (delimiter && fields.length > headers.length && fields.slice(width).some(Boolean)) {
      const what = delimiter === "," ? "a name or a number that has a comma" : "a field that has the delimiter";
      throw new InputError(
        `row ${number} has ${fields.length} fields, and the header has ${width}. Quote ${what} in it.`,
      );
    }
    rows.push({ place: `row ${number}`, values: headers.map((_, index) => fields[index] ?? "") });
  }
  const notes = header.note ? [header.note] : [];
  return withPositionColumns({ headers, rows, semicolons: delimiter === ";", notes });
}
