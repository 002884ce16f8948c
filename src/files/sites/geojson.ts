// GeoJSON (RFC 7946).
import { z } from "zod";
import { InputError } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { quoted } from "../../support/text.ts";
import { parseJson } from "../json.ts";
import { type Feature, fieldOf, tableOfFeatures } from "./features.ts";
import { needsConversion } from "./other-formats.ts";
import { checkRowCount, type Field, type Table } from "./table.ts";

const geometrySchema = z.object({ type: z.string(), coordinates: z.unknown().optional() }).nullable();

const featureSchema = z.object({
  id: z.union([z.string(), z.number()]).nullish(),
  properties: z.record(z.string(), z.unknown()).nullish(),
  geometry: geometrySchema,
});

const collectionSchema = z.object({
  crs: z.object({ properties: z.object({ name: z.string().optional() }).optional() }).nullish(),
  features: z.array(z.unknown()),
});

/** In one JSON value, a comma stands between two objects. */
const FEATURE_ON_EACH_LINE = /\}\r?\n\{/;
const HEAD_CHARACTERS = 2 ** 18;

function notGeoJson(format: string): InputError {
  return new InputError(`it is ${format}, and not GeoJSON. Export it as GeoJSON points, or as CSV with lat and lon.`);
}

function featuresOfList(values: unknown[]): unknown[] {
  if (values.length > 0 && !("geometry" in Object(values[0]))) throw notGeoJson("a JSON list of records");
  return values;
}

function featuresIn(text: string): unknown[] {
  if (FEATURE_ON_EACH_LINE.test(text.slice(0, HEAD_CHARACTERS)))
    throw needsConversion("GeoJSON with one feature a line");
  const value = parseJson(text) as unknown[] | Record<string, unknown>;
  if (Array.isArray(value)) return featuresOfList(value);
  if (Array.isArray(value.elements)) throw notGeoJson("Overpass JSON");
  if (value.type === "Feature") return [value];
  if (value.type === "Topology") throw needsConversion("TopoJSON");
  if ("geometryType" in value) throw needsConversion("Esri JSON");
  const { crs, features } = check(collectionSchema, value);
  const system = crs?.properties?.name ?? "CRS84";
  // WGS 84, and the two datums that lie within about a metre of it.
  if (/(CRS84|4326|4258|4269)$/.test(system)) return features;
  throw new InputError(`its coordinates are in ${quoted(system)}. Export it in WGS 84 (EPSG:4326).`);
}

function positionOf(geometry: z.infer<typeof geometrySchema>, place: string): { lon: Field; lat: Field } {
  if (geometry === null) return { lon: "", lat: "" };
  const { type, coordinates } = geometry;
  const points = type === "MultiPoint" ? coordinates : type === "Point" ? [coordinates] : [];
  const [point, another] = Array.isArray(points) ? points : [];
  if (Array.isArray(point) && another === undefined) return { lon: fieldOf(point[0]), lat: fieldOf(point[1]) };
  throw new InputError(`${place} is a ${quoted(type)} and not one point. Give each site as a Point.`);
}

/** Undefined for a line. */
function siteOf(value: unknown, index: number): Feature | undefined {
  const place = `feature ${index + 1}`;
  try {
    const { id, properties, geometry } = check(featureSchema, value);
    if (geometry?.type.endsWith("LineString")) return undefined;
    return { place, ...positionOf(geometry, place), id: fieldOf(id), properties: properties ?? {} };
  } catch (error) {
    throw error instanceof KeyError ? new InputError(`${place} is no GeoJSON feature: ${error.message}.`) : error;
  }
}

export function parseGeoJson(text: string): Table {
  const values = featuresIn(text);
  checkRowCount(values.length);
  const sites = values.map(siteOf).filter((site) => site !== undefined);
  return tableOfFeatures(sites, values.length - sites.length);
}
