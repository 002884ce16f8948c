// A load trace: a CSV of time, up and down. docs/chaos.md has its columns.
import { DIRECTIONS, type Direction } from "../model/direction.ts";
import { InputError } from "../support/errors.ts";
import { quoted, someOf } from "../support/text.ts";
import { readText } from "./read.ts";
import type { Column } from "./sites/columns.ts";
import { checkLimits, DELIMITERS, linesOf } from "./sites/csv.ts";
import { Numbers, type Quantity } from "./sites/numbers.ts";
import { type Line, MAX_LINES, MAX_TITLE_ROWS } from "./sites/sheet.ts";
import { checkRowCount, MAX_BYTES, type Row } from "./sites/table.ts";
import { clockTimesMs, isClockTime } from "./trace-times.ts";

/** The load from this time on, counted from the trace's first row. A direction that is absent stays as it was. */
export interface TracePoint {
  readonly atMs: number;
  readonly loadBps: Partial<Record<Direction, number>>;
}

interface LoadColumn extends Column {
  /** It counts the bits of each row's interval, and is no rate. */
  readonly volume: boolean;
  readonly hasUnit: boolean;
}

const NAMES = {
  time: /^(time|timestamp|datetime|date|t|seconds|elapsed|start)$/,
  up: /^(up|ul|uplink|upload|upstream)$/,
  down: /^(down|dl|downlink|download|downstream)$/,
};
/** A header that has one of these words is sure to be about traffic, unlike `mcs_down`. */
const TRAFFIC = /^(load|rate|throughput|traffic|volume|thp)$/;
const UNIT = /(?<![a-z])([kmgt]i?|)(bytes?|octets?|bits?|b)(ps|[/_ ]s(?:ec)?|[_ ]per[_ ]s(?:econd)?)?(?![a-z])/i;
const PREFIXES: Readonly<Record<string, number>> = {
  "": 1,
  k: 1e3,
  m: 1e6,
  g: 1e9,
  t: 1e12,
  ki: 2 ** 10,
  mi: 2 ** 20,
  gi: 2 ** 30,
  ti: 2 ** 40,
};
const TIME_UNITS_MS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, min: 6e4, minutes: 6e4, h: 36e5, hours: 36e5 };
/** Bare numbers are bit/s. A trace that never reaches this was surely written in a larger unit. */
const LEAST_PEAK_BPS = 10_000;
/** Seconds since 1970 stay below this until the year 5000, and milliseconds passed it in 1973. */
const EPOCH_MS_FROM = 1e11;
/** Spreadsheets count days since 1900. Bare times in this range, with fractions, are those from 1995 to 2064. */
const SERIAL_DAYS = { from: 35_000, to: 60_000, ms: 86_400_000 };
const HEAD_CHARACTERS = 2 ** 18;

function wordsOf(header: string): string[] {
  const spaced = header.slice(0, 200).replace(/([a-z])([A-Z][a-z])/g, "$1 $2");
  return spaced.toLowerCase().match(/[a-z]+/g) ?? [];
}

/** The parts of `UNIT`, or none. The unit may be joined to the name, as in "uplinkKbps". */
function unitOf(header: string): string[] {
  return UNIT.exec(header.replace(/([a-z])([KMGT]i?[bB])/, "$1 $2")) ?? [];
}

function indicesOf(headers: readonly string[], name: RegExp): number[] {
  return [...headers.keys()].filter((index) => wordsOf(headers[index]!).some((word) => name.test(word)));
}

function isHeader({ fields }: Line): boolean {
  const headers = fields.map(String);
  const [time] = indicesOf(headers, NAMES.time);
  const loads = DIRECTIONS.flatMap((direction) => indicesOf(headers, NAMES[direction]));
  return time !== undefined && loads.some((index) => index !== time);
}

function loadColumn(headers: readonly string[], direction: Direction): LoadColumn | undefined {
  const named = indicesOf(headers, NAMES[direction]);
  const sure = named.filter((index) => {
    const words = wordsOf(headers[index]!);
    return words.length === 1 || unitOf(headers[index]!).length > 0 || words.some((word) => TRAFFIC.test(word));
  });
  const [index, another] = sure.length > 0 ? sure : named;
  if (index === undefined) return undefined;
  const header = headers[index]!;
  if (another !== undefined) {
    throw new InputError(`both ${quoted(header)} and ${quoted(headers[another]!)} could be the load ${direction}.`);
  }
  const [unit, prefix = "", base = "", perSecond] = unitOf(header);
  // A capital B is bytes, except in "MBPS" or a header that is all capitals. So is the b of a volume in "mb".
  const capital = base === "B" && perSecond !== "PS" && header !== header.toUpperCase();
  const inBytes = /^(by|o)/i.test(base) || capital || (base.length === 1 && (!perSecond || prefix.length === 2));
  const scale = PREFIXES[prefix.toLowerCase()]! * (inBytes ? 8 : 1);
  return { index, header, scale, volume: unit !== undefined && !perSecond, hasUnit: unit !== undefined };
}

function tableOf(text: string): { headers: string[]; rows: Row[]; semicolons: boolean } {
  const headOf = (delimiter: string): Line[] =>
    linesOf(text.slice(0, HEAD_CHARACTERS), delimiter, MAX_TITLE_ROWS).lines;
  const delimiter = DELIMITERS.find((candidate) => headOf(candidate).some(isHeader));
  if (delimiter === undefined) {
    const found = someOf(headOf(",")[0]?.fields.map((field) => quoted(String(field))) ?? []);
    throw new InputError(`no header names time, and up or down. The first row has ${found}.`);
  }
  checkLimits(text, delimiter);
  const { lines, fault } = linesOf(text, delimiter, MAX_LINES);
  if (fault) throw fault;
  const [header, ...body] = lines.slice(lines.findIndex(isHeader));
  const hasUnitsRow = body[0]?.fields.every((field) => !/\d/.test(String(field)));
  const units = hasUnitsRow ? body.shift()!.fields : [];
  checkRowCount(body.length);
  if (body.length === 0) throw new InputError("it has no rows below its header.");
  const long = body.find(({ fields }) => fields.findLastIndex(Boolean) >= header!.fields.length);
  if (long)
    throw new InputError(`row ${long.number} has more fields than the header. Quote a number that has a comma.`);
  const rows = body.map(({ number, fields }) => ({ place: `row ${number}`, values: fields }));
  const headers = header!.fields.map((name, index) => `${name} ${units[index] ?? ""}`.trim());
  return { headers, rows, semicolons: delimiter === ";" };
}

/** A date and a time of day may have a column each. */
function timesMsOf(rows: readonly Row[], columns: readonly Column[], numbers: Numbers): number[] {
  const [column] = columns as [Column];
  const textAt = ({ values }: Row, { index }: Column): string => String(values[index] ?? "");
  if (isClockTime(textAt(rows[0]!, column))) {
    const date = columns.find((each) => /^[\d./-]+$/.test(textAt(rows[0]!, each)));
    const timeOfDay = columns.find((each) => /^\d+:/.test(textAt(rows[0]!, each)));
    const parts = date && timeOfDay ? [date, timeOfDay] : [column];
    const joined = (row: Row): string => parts.map((part) => textAt(row, part)).join(" ");
    return clockTimesMs(rows.map((row) => ({ place: row.place, text: joined(row) })));
  }
  const times = rows.map((row) => numbers.at(row, column) ?? Number.NaN);
  const missing = times.findIndex(Number.isNaN);
  if (missing >= 0) throw new InputError(`${rows[missing]!.place} has no time.`);
  const unit = wordsOf(column.header).find((word) => Object.hasOwn(TIME_UNITS_MS, word));
  const inSerialRange = times.every((time) => time > SERIAL_DAYS.from && time < SERIAL_DAYS.to);
  if (unit === undefined && inSerialRange && !times.every(Number.isInteger)) {
    return times.map((days) => 1000 * Math.round((days * SERIAL_DAYS.ms) / 1000));
  }
  const unitMs = TIME_UNITS_MS[unit ?? (times[0]! > EPOCH_MS_FROM ? "ms" : "s")]!;
  return times.map((time) => time * unitMs);
}

export function parseTrace(text: string): TracePoint[] {
  const { headers, rows, semicolons } = tableOf(text);
  const timeColumns = indicesOf(headers, NAMES.time).map((index) => ({ index, header: headers[index]!, scale: 1 }));
  const loads = DIRECTIONS.flatMap((direction) => {
    const column = loadColumn(headers, direction);
    return column ? [{ direction, column }] : [];
  });
  const quantities = new Map<Column, Quantity>(loads.map(({ column }) => [column, "rate"]));
  const numbers = new Numbers({ headers, rows, semicolons, notes: [] }, quantities.set(timeColumns[0]!, "count"));
  const timesMs = timesMsOf(rows, timeColumns, numbers);
  const timed = rows.map((row, index) => ({ row, ms: timesMs[index]! })).sort((a, b) => a.ms - b.ms);

  const points = timed.map(({ row, ms }, index): TracePoint => {
    const other = timed[index + 1] ?? timed[index - 1];
    if (other?.ms === ms)
      throw new InputError(`${row.place} and ${other.row.place} have one time. Keep one cell's rows.`);
    const loadBps: TracePoint["loadBps"] = {};
    for (const { direction, column } of loads) {
      const amount = numbers.at(row, column);
      if (amount === undefined) continue;
      if (column.volume && other === undefined) throw new InputError(`${column.header} needs two rows to give a rate.`);
      const bps = column.volume ? (1000 * amount) / Math.abs(other!.ms - ms) : amount;
      if (!(bps >= 0 && bps <= 1e15)) throw new InputError(`${row.place}: ${column.header} is no load of 0 or more.`);
      loadBps[direction] = bps;
    }
    return { atMs: ms - timed[0]!.ms, loadBps };
  });
  const peakBps = points.reduce((peak, { loadBps: { up = 0, down = 0 } }) => Math.max(peak, up, down), 0);
  if (peakBps > 0 && peakBps < LEAST_PEAK_BPS && loads.every(({ column }) => !column.hasUnit)) {
    throw new InputError(`its loads have no unit, and are too small for bit/s. Name the column as in up_mbps.`);
  }
  return points;
}

export async function readTrace(path: string): Promise<TracePoint[]> {
  const text = await readText(path, MAX_BYTES);
  try {
    return parseTrace(text);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
