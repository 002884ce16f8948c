// GeoJSON (RFC 7946), as a table: a point's longitude and latitude, and then its properties.
import { z } from "zod";
import { InputError, messageOf } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { counted, printable, quoted } from "../../support/text.ts";
import { hasPosition } from "./columns.ts";
import { checkRowCount, type Row, type Table } from "./table.ts";

const MAX_PROPERTIES = 500;

const feature = z.object({
  id: z.union([z.string(), z.number()]).nullish(),
  properties: z.record(z.string(), z.unknown()).nullish(),
  geometry: z.object({ type: z.string(), coordinates: z.unknown().optional() }).nullable(),
});
type Feature = z.infer<typeof feature>;

const collection = z.object({
  crs: z.object({ properties: z.object({ name: z.string().optional() }).optional() }).nullish(),
  features: z.array(z.unknown()),
});

function featuresIn(text: string): unknown[] {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not valid JSON: ${printable(messageOf(error)).slice(0, 200)}.`);
  }
  if (Array.isArray(value)) return value;
  if ((value as { type?: unknown }).type === "Feature") return [value];
  const { crs, features } = check(collection, value);
  const system = crs?.properties?.name ?? "CRS84";
  // WGS 84, and the two datums that lie within about a metre of it.
  if (/(CRS84|4326|4258|4269)$/.test(system)) return features;
  throw new InputError(`its coordinates are in ${quoted(system)}. Export it in WGS 84 (EPSG:4326).`);
}

function fieldOf(value: unknown): string | number {
  if (typeof value === "number") return value;
  return typeof value === "string" ? value.trim() : value === null || value === undefined ? "" : JSON.stringify(value);
}

function pointOf({ geometry }: Feature, place: string): (string | number)[] {
  if (geometry === null) return ["", ""];
  const { type, coordinates } = geometry;
  const points = type === "MultiPoint" ? coordinates : type === "Point" ? [coordinates] : [];
  const [point, another] = Array.isArray(points) ? points : [];
  if (Array.isArray(point) && another === undefined) return [fieldOf(point[0]), fieldOf(point[1])];
  throw new InputError(`${place} is a ${quoted(type)} and not one point. Give each site as a Point.`);
}

export function parseGeoJson(text: string): Table {
  const values = featuresIn(text);
  checkRowCount(values.length);
  const features = values.map((value, index) => {
    const place = `feature ${index + 1}`;
    try {
      return { place, ...check(feature, value) };
    } catch (error) {
      throw error instanceof KeyError ? new InputError(`${place} is no GeoJSON feature: ${error.message}.`) : error;
    }
  });
  const sites = features.filter(({ geometry }) => !geometry?.type.endsWith("LineString"));
  const names = new Set(sites.flatMap(({ properties }) => Object.keys(properties ?? {})));
  if (names.size > MAX_PROPERTIES)
    throw new InputError(`its features have more than the limit of ${MAX_PROPERTIES} properties.`);
  // The geometry is the position, whatever a property says.
  const keys = [...names].filter((key) => !hasPosition([key, "lat", "x"]) && !hasPosition([key, "lon", "y"]));
  const rows = sites.map((site): Row => {
    const properties = keys.map((key) =>
      fieldOf(Object.hasOwn(site.properties ?? {}, key) ? site.properties![key] : ""),
    );
    return { place: site.place, values: [...pointOf(site, site.place), ...properties, fieldOf(site.id)] };
  });
  const lines = features.length - sites.length;
  const notes = lines > 0 ? [`Only points are sites, which leaves out ${counted(lines, "line")}.`] : [];
  return { headers: ["lon", "lat", ...keys, "feature id"], rows, semicolons: false, notes };
}
