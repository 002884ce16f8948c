// Points with named properties, as GeoJSON and KML have them, as a table.
import { InputError } from "../../support/errors.ts";
import { counted } from "../../support/text.ts";
import { hasPosition } from "./columns.ts";
import { checkFieldCount, type Field, type Row, type Table } from "./table.ts";

const MAX_PROPERTIES = 500;

export interface Feature {
  readonly place: string;
  readonly lon: Field;
  readonly lat: Field;
  readonly id: Field;
  readonly properties: Readonly<Record<string, unknown>>;
}

export function fieldOf(value: unknown): Field {
  if (typeof value === "number") return value;
  if (typeof value === "string") return value.trim();
  return value === null || value === undefined ? "" : JSON.stringify(value);
}

export function checkPropertyCount(count: number): void {
  if (count > MAX_PROPERTIES) {
    throw new InputError(`its features have more than the limit of ${MAX_PROPERTIES} properties.`);
  }
}

/** `lineCount` counts the features that were left out for being lines, such as cables. */
export function tableOfFeatures(features: readonly Feature[], lineCount: number): Table {
  const names = new Set<string>();
  for (const { properties } of features) {
    for (const name of Object.keys(properties)) checkPropertyCount(names.add(name).size);
  }
  checkFieldCount(features.length * names.size);
  // The geometry is the position, whatever a property says.
  const keys = [...names].filter((key) => !hasPosition([key, "lat", "x"]) && !hasPosition([key, "lon", "y"]));
  const rows = features.map(({ place, lon, lat, id, properties }): Row => {
    const fields = keys.map((key) => (Object.hasOwn(properties, key) ? fieldOf(properties[key]) : ""));
    return { place, values: [lon, lat, ...fields, id] };
  });
  const notes = lineCount > 0 ? [`Only points are sites, which leaves out ${counted(lineCount, "line")}.`] : [];
  return { headers: ["lon", "lat", ...keys, "feature id"], rows, semicolons: false, notes };
}
