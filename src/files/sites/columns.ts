// Which column is which, under the names that people and their tools give them.

import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { BITS_OR_BYTES, mayBeBytes, RATES, withPs } from "./rates.ts";
import { isGeneration } from "./shorthand.ts";
import type { Table } from "./table.ts";

export interface Column {
  readonly index: number;
  readonly header: string;
  /** From the column's unit to degrees, metres or bit/s. */
  readonly scale: number;
  /** The unit that the header names, as `plain` gives it, or "" if it names none. */
  readonly unit?: string;
  /** Its header, such as "backhaul", has no unit and may stand over words as well as figures. */
  readonly isVague?: boolean;
}

/** No name that is looked for is longer, and a file may have megabytes in one field. */
const MAX_HEADER_LENGTH = 200;

type Units = Readonly<Record<string, number>>;

const PLAIN: Units = { "": 1 };
const DEGREES: Units = { "": 1, deg: 1, degrees: 1, dd: 1, decimal: 1, decimaldegrees: 1, wgs84: 1 };
const METRES: Units = { m: 1, metres: 1, meters: 1, km: 1e3, ft: 0.3048, "": 1 };

/** For each role of a column: its header names, the likeliest first, and the units that may follow a name. */
const ROLES = {
  lat: ["lat latitude latitud breite breitengrad", DEGREES],
  lon: ["lon lng long longitude longitud lange laenge langengrad laengengrad", DEGREES],
  x: ["x easting east xcoord xcoordinate xpos posx", METRES],
  y: ["y northing north ycoord ycoordinate ypos posy", METRES],
  capacity: ["capacity backhaulcapacity cablecapacity linkcapacity cap backhaul", RATES],
  load: [
    `load traffic demand trafficload peakload peaktraffic busyhourload usage used throughput uplinkload ulload loadup loadul
     upload loaduplink uptraffic uplinktraffic ultraffic trafficup trafficul updemand uplinkthroughput ulthroughput`,
    RATES,
  ],
  downLoad: [
    `download downlinkload dlload loaddown loaddl downtraffic downlinktraffic dltraffic downdemand loaddownlink trafficdown
     trafficdl downlinkthroughput dlthroughput`,
    RATES,
  ],
  antennas: ["antennas antennacount numantennas numberofantennas nantennas noofantennas antenna ant", PLAIN],
  kind: ["kind type sitetype nodetype role category", PLAIN],
  controller: ["controller", PLAIN],
} as const;

type Role = keyof typeof ROLES;
const FIGURES: readonly Role[] = ["capacity", "load", "downLoad", "antennas"];
/**
 * Headers that start like these surely hold figures, so an unknown unit in them is an error. Each has the name to
 * suggest.
 */
const NEVER_PASSED_OVER = [
  ["capacity", /^\W*capacity/i, "capacity_mbps"],
  ["load", /^\W*load/i, "load_mbps"],
  ["downLoad", /^\W*down[\W_]load/i, "down_load_mbps"],
] as const;
export type Columns = { readonly [Key in Role]?: Column };

/** "Capacity (Mbit/s)" becomes "capacitymbits". */
export function plain(text: string): string {
  return text
    .slice(0, MAX_HEADER_LENGTH)
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}%]/gu, "");
}

function keysOf(headers: readonly string[]): string[] {
  return headers.map((header) =>
    plain(withPs(header.slice(0, MAX_HEADER_LENGTH))).replace(/^(site|cell|gps)(?=l[ao]|cap)/, ""),
  );
}

function candidatesFor(role: Role, headers: readonly string[], keys: readonly string[]): Column[][] {
  const [names, units] = ROLES[role];
  return names.split(/\s+/).map((name) =>
    keys.flatMap((key, index) => {
      const unit = key.slice(name.length);
      return key.startsWith(name) && Object.hasOwn(units, unit)
        ? { index, header: headers[index]!, scale: units[unit]!, unit }
        : [];
    }),
  );
}

export function hasPosition(headers: readonly string[]): boolean {
  const keys = keysOf(headers);
  const has = (role: Role): boolean => candidatesFor(role, headers, keys).some((found) => found.length > 0);
  return (has("lat") && has("lon")) || (has("x") && has("y"));
}

function isFigure(text: string): boolean {
  return /^\W*\d/.test(text) && !isGeneration(text);
}

function checkNotBytes({ header, unit }: Column): void {
  // In "CAPACITY MB/S" and "capacityBps", the capital comes from the style of the whole name.
  const isStyle = header === header.toUpperCase() || (unit === "bps" && /[a-z]Bps$/.test(header));
  if (!isStyle && mayBeBytes(header)) throw new InputError(`the column ${quoted(header)} ${BITS_OR_BYTES}.`);
}

export function findColumns({ headers, rows }: Table): Columns {
  const keys = keysOf(headers);
  const entries = (Object.keys(ROLES) as Role[]).map((role) => {
    // A column with a vague header, such as "backhaul" or "download", counts only if it holds numbers.
    const isLoose = ({ header }: Column, rank: number): boolean =>
      FIGURES.includes(role) && (rank > 0 || plain(header) === "download");
    const hasFigures = ({ index }: Column): boolean => rows.some(({ values }) => isFigure(String(values[index])));
    const ranked = candidatesFor(role, headers, keys).map((found, rank) =>
      found
        .filter((column) => !isLoose(column, rank) || hasFigures(column))
        .map((column) => ({ ...column, isVague: isLoose(column, rank) && column.unit === "" })),
    );
    const [first, ...others] = ranked.find((found) => found.length > 0) ?? [];
    const differs = ({ index, scale }: Column): boolean =>
      scale !== first!.scale || rows.some(({ values }) => values[index] !== values[first!.index]);
    const other = others.find(differs);
    if (other) {
      const both = [first!, other].map(({ header, index }) => `${quoted(header)} (column ${index + 1})`).join(" and ");
      throw new InputError(`${both} could each be the ${role}, and they differ. Remove or rename one.`);
    }
    if (first) checkNotBytes(first);
    return [role, first];
  });
  const columns: Columns = Object.fromEntries(entries);
  // Passing over such a column would put the default in place of the planner's own figures.
  const used = new Set(Object.values(columns).map((column) => column?.index));
  for (const [role, start, name] of NEVER_PASSED_OVER) {
    if (columns[role]) continue;
    const odd = headers.find((header, index) => !used.has(index) && start.test(header.normalize("NFKD")));
    if (odd) throw new InputError(`the column ${quoted(odd)} is in no known unit. Give ${name}, or rename it.`);
  }
  return columns;
}
