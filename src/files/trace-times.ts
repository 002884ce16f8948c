// The time column of a load trace, in the forms that management systems and spreadsheets write.
import { InputError } from "../support/errors.ts";
import { quoted } from "../support/text.ts";

export interface TimeField {
  readonly place: string;
  readonly text: string;
}

type DayOrder = "day first" | "month first";

const DAY_MS = 86_400_000;
const DATE = /^(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[T, ]+|$)/;
const TIME_OF_DAY = /^(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)? ?(?:Z|UTC|GMT)?(?:([+-]\d\d):?(\d\d)?)?$/i;

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
const DAY_AND_MONTH_NAME = /^(\d\d?)[- ]([a-z]{3})[a-z]*[- ](\d{2,4})/i;

/** 27 Mar 2026 becomes 27.3.2026. */
function numeric(text: string): string {
  return text.replace(
    DAY_AND_MONTH_NAME,
    (_, day, name, year) => `${day}.${MONTHS.indexOf(name.toLowerCase()) + 1}.${year}`,
  );
}

export function isClockTime(text: string): boolean {
  return DATE.test(numeric(text)) || TIME_OF_DAY.test(text);
}

/** NaN for a date that no calendar has. */
function dateMs([, first = "", separator, second, third = ""]: RegExpExecArray, order: DayOrder): number {
  const dayFirst = order === "day first" || separator === ".";
  const parts =
    first.length === 4 ? [first, second, third] : dayFirst ? [third, second, first] : [third, first, second];
  const [year = 0, month = 0, day = 0] = parts.map(Number);
  const date = new Date(Date.UTC(year < 100 ? 2000 + year : year, month - 1, day));
  return date.getUTCMonth() === month - 1 ? date.getTime() : Number.NaN;
}

function timeOfDayMs(text: string): number {
  const match = TIME_OF_DAY.exec(text);
  if (match === null) return Number.NaN;
  const [, hours, minutes, seconds = "0", half, zoneHours = "0", zoneMinutes = "0"] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const zoneMin = 60 * Number(zoneHours) + (zoneHours.startsWith("-") ? -1 : 1) * Number(zoneMinutes);
  return 1000 * (60 * (60 * hour + Number(minutes) - zoneMin) + Number(seconds.replace(",", ".")));
}

/** A time of day with no date belongs to the next day when it is more than half a day before the row above. */
function read(fields: readonly TimeField[], order: DayOrder): number[] {
  let midnightMs = 0;
  let lastMs = 0;
  return fields.map((field) => {
    const text = numeric(field.text);
    const date = DATE.exec(text);
    if (date) return dateMs(date, order) + timeOfDayMs(text.slice(date[0].length) || "0:00");
    const ms = timeOfDayMs(text);
    if (ms < lastMs - DAY_MS / 2) midnightMs += DAY_MS;
    lastMs = ms;
    return midnightMs + ms;
  });
}

function spanMs(timesMs: readonly number[]): number {
  return Math.abs(timesMs.at(-1)! - timesMs[0]!);
}

/** Where 03/04 could be March or April, the reading that gives the shorter trace is taken: days follow one another. */
export function clockTimesMs(fields: readonly TimeField[]): number[] {
  const readings = [read(fields, "day first"), read(fields, "month first")];
  const [shortest] = readings.filter((timesMs) => timesMs.every(Number.isFinite)).sort((a, b) => spanMs(a) - spanMs(b));
  if (shortest) return shortest;
  const { place, text } = fields[Math.max(...readings.map((timesMs) => timesMs.findIndex(Number.isNaN)))]!;
  throw new InputError(`${place}: the time is ${quoted(text)}. Write it as 2026-03-28 15:56:00, or in seconds.`);
}
