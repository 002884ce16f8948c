// Positions that are not in two plainly named columns: under a grid's name, such as X_ITM and Y_ITM, or in one column.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { hasPosition, plain } from "./columns.ts";
import { isMissing } from "./numbers.ts";
import type { Field, Table } from "./table.ts";

/** The words for the east and north axes. */
const AXES = [
  ["lon", "lat"],
  ["lng", "lat"],
  ["long", "lat"],
  ["longitude", "latitude"],
  ["x", "y"],
  ["easting", "northing"],
  ["east", "north"],
] as const;

interface AxisPair {
  readonly east: number;
  readonly north: number;
  /** The words of the east column's header. */
  readonly words: readonly string[];
}

function wordsOf(header: string): string[] {
  const spaced = header.slice(0, 100).replace(/(?<=[a-z])(?=[A-Z])/g, " ");
  return spaced.toLowerCase().match(/\p{L}+|\d+/gu) ?? [];
}

/** The pairs of headers that differ only in the word for the axis. */
function axisPairs(headers: readonly string[]): AxisPair[] {
  const allWords = headers.map(wordsOf);
  const indexOf = new Map(allWords.map((words, index) => [String(words), index]));
  return AXES.flatMap(([eastWord, northWord]) =>
    allWords.flatMap((words, east) => {
      if (!words.includes(eastWord)) return [];
      const north = indexOf.get(String(words.with(words.indexOf(eastWord), northWord)));
      return north === undefined ? [] : [{ east, north, words }];
    }),
  );
}

export function hasAxisPair(headers: readonly string[]): boolean {
  return axisPairs(headers).length > 0;
}

function isInDegrees({ words }: AxisPair): boolean {
  return words.some((word) => /^(lon|lng|long|longitude|wgs|4326|deg|degrees)$/.test(word));
}

function mercatorRefusal(header: string): InputError {
  return new InputError(`${quoted(header)} is in Web Mercator, which stretches distances. Export it in WGS 84.`);
}

/** Bare x and y are metres too, but are refused later if they could be degrees. */
function plainNamesFor(pair: AxisPair): [east: string, north: string, unit: string] {
  if (isInDegrees(pair)) return ["lon", "lat", "degrees"];
  if (pair.words.some((word) => /^(ft|feet|usft|ftus)$/.test(word))) return ["x_ft", "y_ft", "feet"];
  return pair.words.includes("km") ? ["x_km", "y_km", "kilometres"] : ["x", "y", "metres"];
}

function withAxesRenamed(table: Table, pairs: readonly AxisPair[]): Table {
  const { headers, notes } = table;
  const [pair, other] = pairs.some(isInDegrees) ? pairs.filter(isInDegrees) : pairs;
  const header = headers[pair!.east]!;
  if (other) {
    const both = `${quoted(header)} and ${quoted(headers[other.east]!)}`;
    throw new InputError(`${both} could each be the position. Name one pair lon and lat, or x_m and y_m.`);
  }
  if (pair!.words.some((word) => /^(3857|900913|(web)?merc(ator)?)$/.test(word))) throw mercatorRefusal(header);
  const [east, north, unit] = plainNamesFor(pair!);
  return {
    ...table,
    headers: headers.with(pair!.east, east).with(pair!.north, north),
    notes: [...notes, `${quoted(header)} and ${quoted(headers[pair!.north]!)} are read as ${unit} east and north.`],
  };
}

const MAX_POINT_LENGTH = 200;
const NUMBER = String.raw`([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)`;
const DECIMAL = String.raw`([-+]?\d+\.\d+)`;
const WELL_KNOWN_TEXT = new RegExp(
  String.raw`^(?:SRID=\d+;)?(?:MULTI)?POINT ?[ZM]* ?\(+ *${NUMBER} +${NUMBER}[^,()]*\)+$`,
  "i",
);
const GEOJSON_POINT = new RegExp(String.raw`^\{.*coordinates["']? *: *\[ *${NUMBER} *, *${NUMBER}.*\}$`, "i");
const KEYED_LON = new RegExp(String.raw`\b(?:lon|lng|long|longitude)["']? *[:=] *["']?${NUMBER}`, "i");
const KEYED_LAT = new RegExp(String.raw`\b(?:lat|latitude)["']? *[:=] *["']?${NUMBER}`, "i");
const BARE_PAIR = new RegExp(String.raw`^[([]? *${DECIMAL}(?: *[,;] *| +)${DECIMAL} *[)\]]?$`);

interface WrittenPoint {
  readonly first: number;
  readonly second: number;
  /** Whether its notation says that east comes first. A bare pair of numbers does not. */
  readonly eastFirst: boolean;
}

function pointIn(field: Field | undefined): WrittenPoint | undefined {
  if (typeof field !== "string" || field.length > MAX_POINT_LENGTH) return undefined;
  const text = field.replace(/\s+/g, " ");
  const ordered = WELL_KNOWN_TEXT.exec(text) ?? GEOJSON_POINT.exec(text);
  if (ordered) return { first: Number(ordered[1]), second: Number(ordered[2]), eastFirst: true };
  const lon = KEYED_LON.exec(text);
  const lat = KEYED_LAT.exec(text);
  if (lon && lat) return { first: Number(lon[1]), second: Number(lat[1]), eastFirst: true };
  const bare = BARE_PAIR.exec(text);
  return bare ? { first: Number(bare[1]), second: Number(bare[2]), eastFirst: false } : undefined;
}

export function isPoint(field: Field): boolean {
  return pointIn(field) !== undefined;
}

/** The header settles the order of a bare pair, or else a number too large for a latitude does. */
function barePairsAreEastFirst(header: string, points: readonly WrittenPoint[]): boolean {
  const name = plain(header);
  // Opendatasoft's portals, which many cities use, call the column geo_point_2d and put the latitude first.
  if (/lat.*(lon|lng)|^yx|^geopoint/.test(name)) return false;
  if (/(lon|lng).*lat|^xy/.test(name)) return true;
  const firstIsLarge = points.some(({ first }) => Math.abs(first) > 90);
  const secondIsLarge = points.some(({ second }) => Math.abs(second) > 90);
  if (firstIsLarge !== secondIsLarge) return firstIsLarge;
  throw new InputError(
    `${quoted(header)} has pairs of numbers, and either could be the latitude. Name the column lat_lon or lon_lat.`,
  );
}

/** Puts two plain columns in the place of the one that has points. */
function withPointsSplit(table: Table): Table {
  const { headers, rows, notes } = table;
  const sample = rows.find(({ values }) => values.some(isPoint));
  if (sample === undefined) throw new InputError("no column has positions. Give lat and lon, or x_m and y_m.");
  const selfDescribing = sample.values.findIndex((value) => pointIn(value)?.eastFirst);
  const index = selfDescribing >= 0 ? selfDescribing : sample.values.findIndex(isPoint);
  const header = headers[index]!;
  if (/^SRID=(3857|900913);/i.test(String(sample.values[index]))) throw mercatorRefusal(header);

  const written = rows.map(({ place, values }) => {
    const point = pointIn(values[index]);
    if (point) return point;
    if (isMissing(values[index])) throw new InputError(`${place} has no ${header}. Give it a position, or remove it.`);
    throw new InputError(`${place}: ${header} is ${quoted(String(values[index]))}, which is not one point.`);
  });
  const bare = written.filter(({ eastFirst }) => !eastFirst);
  const swapBare = bare.length > 0 && !barePairsAreEastFirst(header, bare);
  const points = written.map(({ first, second, eastFirst }) =>
    swapBare && !eastFirst ? [second, first] : [first, second],
  );
  const inMetres = points.every((point) => point.some((coordinate) => Math.abs(coordinate) > 360));
  return {
    ...table,
    headers: headers.toSpliced(index, 1, ...(inMetres ? ["x_m", "y_m"] : ["lon", "lat"])),
    rows: rows.map(({ place, values }, row) => ({ place, values: values.toSpliced(index, 1, ...points[row]!) })),
    notes: [...notes, `Positions are read from ${quoted(header)}, in ${inMetres ? "metres" : "degrees"}.`],
  };
}

/** The same table, with its positions in two columns that `findColumns` knows. */
export function withPositionColumns(table: Table): Table {
  if (hasPosition(table.headers)) return table;
  const pairs = axisPairs(table.headers);
  return pairs.length > 0 ? withAxesRenamed(table, pairs) : withPointsSplit(table);
}
