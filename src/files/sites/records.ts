// One checked record for each row of a table.

import { LIMITS } from "../../model/limits.ts";
import { parseAddress } from "../../support/address.ts";
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { type Column, type Columns, findColumns, plain } from "./columns.ts";
import { isMissing, Numbers, type Quantity } from "./numbers.ts";
import type { Row, Table } from "./table.ts";

const RIS = /^(ris|irs|(reconfigurable)?(intelligent)?(reflecting)?surface|reflector)$/;
const CELL = /^((small|macro|micro|pico|femto)?cell|site|bs|basestation|[ge]nb|[ge]nodeb)$/;
const MAX_METRES = 1e8;
const MAX_BPS = 1e15;

export interface SiteRecord {
  readonly row: Row;
  readonly kind: "cell" | "ris";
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
}

function textAt({ values }: Row, column: Column | undefined): string | undefined {
  const value = column && values[column.index];
  return isMissing(value) ? undefined : String(value);
}

/** A column with another header, such as "type", may hold any words. There, whatever is not a RIS is a cell. */
function kindAt(row: Row, column: Column | undefined): SiteRecord["kind"] {
  const text = textAt(row, column);
  if (RIS.test(plain(text ?? ""))) return "ris";
  if (text === undefined || plain(column!.header) !== "kind" || CELL.test(plain(text))) return "cell";
  throw new InputError(`${row.place}: ${column!.header} is ${quoted(text)}. Give cell or ris.`);
}

/** GIS tools export longitude and latitude as X and Y. Read as metres, they would put a whole town within one metre. */
function checkNotDegrees(records: readonly SiteRecord[], { x, y }: Columns): void {
  if (!/^x(coord.*)?$/.test(plain(x!.header)) || records.length < 2) return;
  const first = records[0]!;
  const close = records.every((it) => Math.abs(it.x - first.x) < 10 && Math.abs(it.y - first.y) < 10);
  if (!close || Math.abs(first.x) > 180 || Math.abs(first.y) > 90) return;
  throw new InputError(
    `${quoted(x!.header)} and ${quoted(y!.header)} could be degrees or metres. Name them lon and lat, or x_m and y_m.`,
  );
}

export function recordsOf(table: Table): Records {
  const columns = findColumns(table);
  const { capacity, load, downLoad, antennas, kind, controller } = columns;
  const filled = (column: Column | undefined): boolean => table.rows.some((row) => textAt(row, column) !== undefined);
  const inDegrees = Boolean(columns.lat && columns.lon) && (filled(columns.lat) || !(columns.x && columns.y));
  const [x, y] = inDegrees ? [columns.lon!, columns.lat!] : [columns.x!, columns.y!];
  const length = inDegrees ? "degrees" : "metres";
  const quantities: [Column | undefined, Quantity][] = [
    [x, length],
    [y, length],
    [capacity, "rate"],
    [load, "rate"],
    [downLoad, "rate"],
    [antennas, "count"],
  ];
  const numbers = new Numbers(
    table,
    new Map(quantities.filter((entry): entry is [Column, Quantity] => entry[0] !== undefined)),
  );

  const records = table.rows.map((row): SiteRecord => {
    const fault = (column: Column, advice: string): InputError =>
      new InputError(`${row.place}: ${column.header} is ${quoted(textAt(row, column) ?? "")}. ${advice}.`);
    function within(column: Column | undefined, min: number, max: number, advice: string): number | undefined {
      const value = numbers.at(row, column);
      if (value !== undefined && !(value >= min && value <= max)) throw fault(column!, advice);
      return value;
    }
    function coordinate(column: Column, maxDeg: number): number {
      const max = inDegrees ? maxDeg : MAX_METRES;
      const value = within(column, -max, max, `Give ${length} from -${max} to ${max}, and check the order of the two`);
      if (value === undefined)
        throw new InputError(`${row.place} has no ${column.header}. Give it a position, or remove it.`);
      return value;
    }
    const antennasAdvice = `Give a whole number from 1 to ${LIMITS.antennas}`;
    const position = { row, kind: kindAt(row, kind), x: coordinate(x, 180), y: coordinate(y, 90) };
    const isCell = position.kind === "cell";
    const record = {
      ...position,
      capacityBps: isCell ? within(capacity, 0, MAX_BPS, "Give a rate of zero or more") : undefined,
      loadBps: isCell ? within(load, 0, MAX_BPS, "Give a rate of zero or more") : undefined,
      downLoadBps: isCell ? within(downLoad, 0, MAX_BPS, "Give a rate of zero or more") : undefined,
      antennas: isCell ? within(antennas, 1, LIMITS.antennas, antennasAdvice) : undefined,
      controller: isCell ? undefined : textAt(row, controller),
    };
    if (!Number.isInteger(record.antennas ?? 1)) throw fault(antennas!, antennasAdvice);
    if (record.controller && !parseAddress(record.controller)) throw fault(controller!, "Give HOST:PORT");
    return record;
  });
  if (!inDegrees) checkNotDegrees(records, columns);
  return {
    records,
    inDegrees,
    columns: [x, y, capacity, load, downLoad, antennas, kind, controller].filter((each) => each !== undefined),
  };
}
