import { InputError } from "../../support/errors.ts";

/** Past this, a file is a whole country's export and no network to plan. */
export const MAX_ROWS = 100_000;
/** As many as a spreadsheet has. */
export const MAX_COLUMNS = 16_384;
const MAX_FIELDS = 10_000_000;
/** The limit on a file's size, both packed and unpacked. */
export const MAX_BYTES: number = 64 * 2 ** 20;

/** Text is trimmed, and an empty field is "". */
export type Field = string | number;

export interface Row {
  /** Such as "row 5" or "feature 3". */
  readonly place: string;
  /** One for each header. */
  readonly values: readonly Field[];
}

/** What every format of a sites file is read into. */
export interface Table {
  readonly headers: readonly string[];
  /** The headers as the file has them, where some have been renamed. */
  readonly writtenHeaders?: readonly string[];
  readonly rows: readonly Row[];
  /** The fields are separated by semicolons, as is usual in the countries where 1.000 means a thousand. */
  readonly semicolons: boolean;
  /** What the report should say about the reading. */
  readonly notes: readonly string[];
}

export function checkRowCount(count: number): void {
  if (count > MAX_ROWS) throw new InputError(`it has more than the limit of ${MAX_ROWS} rows. Split it by region.`);
}

export function checkFieldCount(count: number): void {
  if (count > MAX_FIELDS) {
    throw new InputError(`it has more than the limit of ${MAX_FIELDS} fields. Remove the columns that are not needed.`);
  }
}

export function tooManyColumns(place: string): InputError {
  return new InputError(`${place} has more than the limit of ${MAX_COLUMNS} fields.`);
}
