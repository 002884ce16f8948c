// One checked record for each row of a table.

import { LIMITS } from "../../model/limits.ts";
import { parseAddress } from "../../support/address.ts";
import { InputError } from "../../support/errors.ts";
import { counted, quoted, someOf } from "../../support/text.ts";
import { type Column, type Columns, findColumns, plain } from "./columns.ts";
import { type Kind, kindOf, notesOnKinds } from "./kinds.ts";
import { isMissing, Numbers, type Quantity } from "./numbers.ts";
import { antennasIn, isGeneration, linkSpeedIn } from "./shorthand.ts";
import type { Row, Table } from "./table.ts";

const MAX_METRES = 1e8;
const MAX_BPS = 1e15;
const OR_RENAME = "If the column holds something else, rename it";

export interface SiteRecord {
  readonly row: Row;
  readonly kind: Kind;
  /** Longitude and latitude, or metres. */
  readonly x: number;
  readonly y: number;
  readonly capacityBps: number | undefined;
  readonly loadBps: number | undefined;
  readonly downLoadBps: number | undefined;
  readonly antennas: number | undefined;
  readonly controller: string | undefined;
}

export interface Records {
  readonly records: readonly SiteRecord[];
  readonly inDegrees: boolean;
  readonly columns: readonly Column[];
  readonly notes: readonly string[];
}

function textAt({ values }: Row, column: Column | undefined): string | undefined {
  const value = column && values[column.index];
  return isMissing(value) ? undefined : String(value);
}

function refusal(row: Row, column: Column, advice: string): InputError {
  return new InputError(`${row.place}: ${column.header} is ${quoted(textAt(row, column) ?? "")}. ${advice}.`);
}

function controllerAt(row: Row, column: Column | undefined): string | undefined {
  const address = textAt(row, column);
  if (address && !parseAddress(address)) throw refusal(row, column!, `Give HOST:PORT. ${OR_RENAME}`);
  return address;
}

/** A column with another header, such as "type", may hold any words. There, whatever is not a RIS is a cell. */
function kindAt(row: Row, column: Column | undefined): Kind {
  const text = textAt(row, column);
  const kind = text === undefined ? "cell" : kindOf(text);
  if (kind === "cell" || kind === "ris") return kind;
  if (kind === "both")
    throw refusal(row, column!, "That could be a cell or a RIS. Give cell or ris, and a row to each");
  if (plain(column!.header) !== "kind") return "cell";
  throw refusal(row, column!, `Give cell or ris. ${OR_RENAME}`);
}

/** Turns rows into records, and refuses a value that is out of range by its row and column. */
class RecordReader {
  readonly inDegrees: boolean;
  readonly x: Column;
  readonly y: Column;
  readonly #columns: Columns;
  readonly #numbers: Numbers;
  /** For each column, the words that stood in place of a figure, one for each row. */
  readonly #words = new Map<Column, string[]>();
  /** For each column, how its first short form was read. */
  readonly #shortForms = new Map<Column, string>();

  constructor(table: Table, columns: Columns) {
    const { lat, lon, x, y, capacity, load, downLoad, antennas } = columns;
    const hasLatitudes = table.rows.some((row) => textAt(row, lat) !== undefined);
    this.inDegrees = Boolean(lat && lon) && (hasLatitudes || !(x && y));
    this.x = this.inDegrees ? lon! : x!;
    this.y = this.inDegrees ? lat! : y!;
    this.#columns = columns;
    const quantities = new Map<Column, Quantity>().set(this.x, this.#unit).set(this.y, this.#unit);
    for (const column of [capacity, load, downLoad]) if (column) quantities.set(column, "rate");
    if (antennas) quantities.set(antennas, "count");
    this.#numbers = new Numbers(table, quantities);
  }

  read(row: Row): SiteRecord {
    const { kind, capacity, load, downLoad } = this.#columns;
    const site = {
      row,
      kind: kindAt(row, kind),
      x: this.#coordinate(row, this.x, 180),
      y: this.#coordinate(row, this.y, 90),
    };
    const isCell = site.kind === "cell";
    return {
      ...site,
      capacityBps: isCell ? this.#rate(row, capacity) : undefined,
      loadBps: isCell ? this.#rate(row, load) : undefined,
      downLoadBps: isCell ? this.#rate(row, downLoad) : undefined,
      antennas: isCell ? this.#antennas(row) : undefined,
      controller: isCell ? undefined : controllerAt(row, this.#columns.controller),
    };
  }

  /** On the rows that have been read. */
  get notes(): string[] {
    const passedOver = [...this.#words].map(
      ([{ header }, words]) =>
        `${quoted(header)} has no figure in ${counted(words.length, "row")}, and counts as empty there: ` +
        `${someOf([...new Set(words)].map(quoted))}.`,
    );
    return [...this.#shortForms.values(), ...passedOver];
  }

  get #unit(): "degrees" | "metres" {
    return this.inDegrees ? "degrees" : "metres";
  }

  #coordinate(row: Row, column: Column, maxDeg: number): number {
    const value = this.#numbers.at(row, column);
    if (value === undefined)
      throw new InputError(`${row.place} has no ${column.header}. Give it a position, or remove it.`);
    const max = this.inDegrees ? maxDeg : MAX_METRES;
    if (Math.abs(value) <= max) return value;
    throw refusal(row, column, `Give ${this.#unit} from -${max} to ${max}, and check the order of the two`);
  }

  /** The value of a short form such as "10G" or "4x4", in a column that may have one. */
  #shortForm(text: string, column: Column): number | undefined {
    // Under a header in another unit, such as kbit/s, "1M" could be a million of those.
    const isSpeed = column === this.#columns.capacity && column.scale === 1e6;
    const value = isSpeed ? linkSpeedIn(text) : column === this.#columns.antennas ? antennasIn(text) : undefined;
    if (value !== undefined && !this.#shortForms.has(column)) {
      const meaning = isSpeed ? `${value / 1e6} Mbit/s` : counted(value, "antenna");
      this.#shortForms.set(column, `In ${quoted(column.header)}, ${quoted(text)} is read as ${meaning}.`);
    }
    return value;
  }

  /** Reads an optional column, whose header may have been meant for something else. */
  #figure(row: Row, column: Column | undefined): number | undefined {
    const text = textAt(row, column);
    if (column === undefined || text === undefined) return undefined;
    if (column.isVague && !/\p{N}/u.test(text)) {
      if (!this.#words.has(column)) this.#words.set(column, []);
      this.#words.get(column)!.push(text);
      return undefined;
    }
    if (column !== this.#columns.antennas && isGeneration(text)) {
      throw refusal(
        row,
        column,
        `That could be a rate or a mobile generation. Write a rate as in 5 Gbit/s. ${OR_RENAME}`,
      );
    }
    try {
      return this.#shortForm(text, column) ?? this.#numbers.at(row, column);
    } catch (error) {
      throw error instanceof InputError && !column.unit ? new InputError(`${error.message} ${OR_RENAME}.`) : error;
    }
  }

  #rate(row: Row, column: Column | undefined): number | undefined {
    const bps = this.#figure(row, column);
    if (bps === undefined || (bps >= 0 && bps <= MAX_BPS)) return bps;
    throw refusal(row, column!, `Give a rate of zero or more. ${OR_RENAME}`);
  }

  #antennas(row: Row): number | undefined {
    const count = this.#figure(row, this.#columns.antennas);
    if (count === undefined || (Number.isInteger(count) && count >= 1 && count <= LIMITS.antennas)) return count;
    throw refusal(row, this.#columns.antennas!, `Give a whole number from 1 to ${LIMITS.antennas}. ${OR_RENAME}`);
  }
}

/** GIS tools export longitude and latitude as X and Y. Read as metres, they would put a whole town within one metre. */
function checkNotDegrees(records: readonly SiteRecord[], x: Column, y: Column, table: Table): void {
  if (!/^x(coord.*)?$/.test(plain(x.header)) || records.length < 2) return;
  const first = records[0]!;
  const close = records.every((it) => Math.abs(it.x - first.x) < 10 && Math.abs(it.y - first.y) < 10);
  if (!close || Math.abs(first.x) > 180 || Math.abs(first.y) > 90) return;
  const both = [x, y].map(({ index }) => quoted((table.writtenHeaders ?? table.headers)[index]!)).join(" and ");
  throw new InputError(`${both} could be degrees or metres. Name them lon and lat, or x_m and y_m.`);
}

export function recordsOf(table: Table): Records {
  const columns = findColumns(table);
  const reader = new RecordReader(table, columns);
  const records = table.rows.map((row) => reader.read(row));
  const { inDegrees, x, y } = reader;
  if (!inDegrees) checkNotDegrees(records, x, y, table);
  const { capacity, load, downLoad, antennas, kind, controller } = columns;
  return {
    records,
    inDegrees,
    columns: [x, y, capacity, load, downLoad, antennas, kind, controller].filter((each) => each !== undefined),
    notes: [...reader.notes, ...notesOnKinds(table, kind)],
  };
}
