// Positions in one column.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { plain } from "./columns.ts";
import { isMissing } from "./numbers.ts";
import { mercatorRefusal } from "./other-formats.ts";
import { isSurelyPoint, pointIn, type WrittenPoint } from "./point-notation.ts";
import type { Field, Row, Table } from "./table.ts";

export const POINT_ADVICE = "Give POINT(lon lat), or two numbers in decimal degrees under lat_lon";

/** Such as "the_geom" or "Lat/Long", and not "POINT EMPTY". */
const POINT_HEADER = /^[\w /,]{0,20}(geo|wkt|posi|coord|loca|shape|lat|gps)[^(){}]{0,20}$|^point$/i;
const NORTH_FIRST_HEADER = /lat.*(lon|lng)|^yx/;
const EAST_FIRST_HEADER = /(lon|lng).*lat|^xy/;
/** Opendatasoft's geo_point_2d, Socrata's Location and GPS receivers put the latitude first. */
const NORTH_FIRST_BY_CUSTOM = /^geopoint|^(geo)?location\d?$|^gps/;

export function isPointHeader(header: string): boolean {
  return POINT_HEADER.test(header);
}

/** Under a header that gives their order, any two numbers are a point. */
export function isPoint(field: Field, header = ""): boolean {
  if (isSurelyPoint(field)) return true;
  if (pointIn(field) === undefined || /^\d+,\d+$/.test(String(field))) return false;
  return [NORTH_FIRST_HEADER, EAST_FIRST_HEADER, NORTH_FIRST_BY_CUSTOM].some((order) => order.test(plain(header)));
}

/** The header settles the order of a bare pair, or else a number too large for a latitude does, or else custom. */
function barePairsAreEastFirst(header: string, points: readonly WrittenPoint[]): boolean {
  const name = plain(header);
  if (NORTH_FIRST_HEADER.test(name)) return false;
  if (EAST_FIRST_HEADER.test(name)) return true;
  const firstIsLarge = points.some(({ first }) => Math.abs(first) > 90);
  const secondIsLarge = points.some(({ second }) => Math.abs(second) > 90);
  if (firstIsLarge !== secondIsLarge) return firstIsLarge;
  if (!firstIsLarge && NORTH_FIRST_BY_CUSTOM.test(name)) return false;
  throw new InputError(
    `${quoted(header)} has pairs of numbers, and either could be the latitude. Name the column lat_lon or lon_lat.`,
  );
}

/** Of several columns with points, one whose notation gives the order is preferred. */
function pointColumnOf({ headers, rows }: Table): number {
  const columnIn = ({ values }: Row): number => values.findIndex((value, index) => isPoint(value, headers[index]));
  const sample = rows.find((row) => columnIn(row) >= 0);
  if (sample === undefined) throw new InputError("no column has positions. Give lat and lon, or x_m and y_m.");
  const ordered = sample.values.findIndex((value) => pointIn(value)?.eastFirst);
  const index = ordered >= 0 ? ordered : columnIn(sample);
  if (/^SRID=(3857|900913);/i.test(String(sample.values[index]))) throw mercatorRefusal(headers[index]!);
  return index;
}

function pointOf(place: string, header: string, field: Field | undefined): WrittenPoint {
  const point = pointIn(field);
  if (point) return point;
  if (isMissing(field)) throw new InputError(`${place} has no ${header}. Give it a position, or remove it.`);
  throw new InputError(`${place}: ${header} is ${quoted(String(field))}, which is not one point. ${POINT_ADVICE}.`);
}

/** Puts two columns that `findColumns` knows in the place of the one that has points. */
export function withPointsSplit(table: Table): Table {
  const { headers, rows, notes } = table;
  const index = pointColumnOf(table);
  const header = headers[index]!;
  const written = rows.map(({ place, values }) => pointOf(place, header, values[index]));
  const bare = written.filter(({ eastFirst }) => !eastFirst);
  const swapBare = bare.length > 0 && !barePairsAreEastFirst(header, bare);
  const points = written.map(({ first, second, eastFirst }) =>
    swapBare && !eastFirst ? [second, first] : [first, second],
  );
  const inMetres = points.every((point) => point.some((coordinate) => Math.abs(coordinate) > 360));
  const order = bare.length === 0 ? "" : ` ${swapBare ? "north and then east" : "east and then north"}`;
  return {
    ...table,
    headers: headers.toSpliced(index, 1, ...(inMetres ? ["x_m", "y_m"] : ["lon", "lat"])),
    rows: rows.map(({ place, values }, row) => ({ place, values: values.toSpliced(index, 1, ...points[row]!) })),
    notes: [...notes, `Positions are read from ${quoted(header)}, in ${inMetres ? "metres" : "degrees"}${order}.`],
  };
}
