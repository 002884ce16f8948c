import { InputError } from "../../support/errors.ts";

/** Past this, a file is a whole country's export and no network to plan. */
export const MAX_ROWS = 100_000;

export interface Row {
  /** Such as "row 5" or "feature 3". */
  readonly place: string;
  /** Text is trimmed, and an empty field is "". */
  readonly values: readonly (string | number)[];
}

/** What CSV and GeoJSON have in common. */
export interface Table {
  readonly headers: readonly string[];
  readonly rows: readonly Row[];
  /** Semicolons come from the countries where 1.000 is a thousand. */
  readonly semicolons: boolean;
  /** What the report should say about the reading. */
  readonly notes: readonly string[];
}

export function checkRowCount(count: number): void {
  if (count > MAX_ROWS) throw new InputError(`it has more than the limit of ${MAX_ROWS} rows. Split it by region.`);
}
