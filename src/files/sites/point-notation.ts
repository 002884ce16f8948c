// The ways of writing a whole position in one field.
import type { Field } from "./table.ts";

export interface WrittenPoint {
  readonly first: number;
  readonly second: number;
  /** Whether its notation says that east comes first. A bare pair of numbers does not. */
  readonly eastFirst: boolean;
}

const MAX_POINT_LENGTH = 200;
const NUMBER = String.raw`([-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?)`;
const DECIMAL = String.raw`([-+]?\d+\.\d+)`;
const DECIMAL_WITH_COMMA = String.raw`([-+]?\d+,\d+)`;

function pattern(source: string): RegExp {
  return new RegExp(source, "i");
}

function pairOf(number: string): RegExp {
  return pattern(String.raw`^[([]? *${number}°?(?: *[,;/] *| +)${number}°? *[)\]]?$`);
}

/** `POINT(10 50)` */
const WELL_KNOWN_TEXT = pattern(
  String.raw`^(?:SRID=\d+;)?(?:MULTI)?POINT ?[ZM]* ?\(+ *${NUMBER} +${NUMBER}[^,()]*\)+$`,
);
/** `{"coordinates": [10, 50]}` */
const GEOJSON_POINT = pattern(String.raw`^\{.*coordinates["']? *: *\[ *${NUMBER} *, *${NUMBER}.*\}$`);
/** `{"lon": 10, "lat": 50}` */
const KEYED_LON = pattern(String.raw`\b(?:lon|lng|long|longitude)["']? *[:=] *["']?${NUMBER}`);
const KEYED_LAT = pattern(String.raw`\b(?:lat|latitude)["']? *[:=] *["']?${NUMBER}`);
/** `geo:50,10`, which RFC 5870 writes with the latitude first. */
const GEO_URI = pattern(`^geo:${NUMBER},${NUMBER}(?:[,;?].*)?$`);
/** `50.1°N, 10.2°E` */
const WITH_HEMISPHERES = /^(\d+(?:\.\d+)?) ?°? ?([NS])[ ,;/]*(\d+(?:\.\d+)?) ?°? ?([EW])$/i;
const PAIR_OF_DECIMALS = pairOf(DECIMAL);
const OTHER_PAIRS = [pairOf(NUMBER), pairOf(DECIMAL_WITH_COMMA)];

function textOf(field: Field | undefined): string {
  return typeof field === "string" && field.length <= MAX_POINT_LENGTH ? field.replace(/\s+/g, " ") : "";
}

function lonAndLat(text: string): [lon: string, lat: string] | undefined {
  const ordered = WELL_KNOWN_TEXT.exec(text) ?? GEOJSON_POINT.exec(text);
  if (ordered) return [ordered[1]!, ordered[2]!];
  const lon = KEYED_LON.exec(text);
  const lat = KEYED_LAT.exec(text);
  if (lon && lat) return [lon[1]!, lat[1]!];
  const uri = GEO_URI.exec(text);
  if (uri) return [uri[2]!, uri[1]!];
  const [, latSize, latSide, lonSize, lonSide] = WITH_HEMISPHERES.exec(text) ?? [];
  if (latSize === undefined) return undefined;
  return [(/w/i.test(lonSide!) ? "-" : "") + lonSize, (/s/i.test(latSide!) ? "-" : "") + latSize];
}

/** Whether the field could be nothing but a point. "50, 10" and "1,000.5" could be other things. */
export function isSurelyPoint(field: Field): boolean {
  const text = textOf(field);
  return PAIR_OF_DECIMALS.test(text) || lonAndLat(text) !== undefined;
}

/** Reads a field of a column that is known to hold points. */
export function pointIn(field: Field | undefined): WrittenPoint | undefined {
  const text = textOf(field);
  const ordered = lonAndLat(text);
  const parts = ordered ?? OTHER_PAIRS.map((pair) => pair.exec(text)?.slice(1)).find(Boolean);
  if (parts === undefined) return undefined;
  const [first, second] = parts.map((part) => Number(part.replace(",", ".")));
  return { first: first!, second: second!, eastFirst: ordered !== undefined };
}
