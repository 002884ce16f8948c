// A planner's list of cells and surfaces.
import { gunzipSync } from "node:zlib";
import { sum } from "../../model/plan.ts";
import { middleOf, type Place, seenFrom } from "../../radio/globe.ts";
import { distanceM, nearestAmong, type Point } from "../../radio/layout.ts";
import { InputError } from "../../support/errors.ts";
import { KeyError } from "../../support/schema-issue.ts";
import { counted, quoted, someOf } from "../../support/text.ts";
import { decodeText, readBytes } from "../read.ts";
import { plain } from "./columns.ts";
import { parseCsv } from "./csv.ts";
import { parseGeoJson } from "./geojson.ts";
import { nameSites } from "./names.ts";
import { recordsOf, type SiteRecord } from "./records.ts";
import type { Table } from "./table.ts";

const MAX_BYTES = 64 * 2 ** 20;
/** A RIS further away than this adds nothing that is worth a solve. */
export const RIS_RANGE_M = 500;

export interface Site extends Point {
  /** As the file has it, so it may be any text. */
  readonly id: string;
  /** Absent for a file in metres. */
  readonly place?: Place;
  readonly capacityBps: number | undefined;
  readonly loadBps: number | undefined;
  readonly antennas: number | undefined;
  readonly controller: string | undefined;
}

export interface Sites {
  readonly cells: readonly Site[];
  readonly surfaces: readonly Site[];
  /** Sentences on how the file was read. */
  readonly notes: readonly string[];
}

function unpacked(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    const tooLarge = error instanceof RangeError;
    throw new InputError(
      tooLarge ? "it unpacks to more than the limit of 64 MiB." : "its gzip is damaged. Copy it again.",
    );
  }
}

function tableOf(bytes: Buffer): Table {
  const start = bytes.toString("latin1", 0, 4);
  if (start === "PK\x03\x04" || start === "\xd0\xcf\x11\xe0") {
    throw new InputError("it is a workbook or an archive. Save the sheet as CSV, or unpack it.");
  }
  // Some exports pad their fields with NUL, or end with Ctrl-Z as DOS did.
  const text = decodeText(bytes).replaceAll("\0", "").replaceAll("\x1a", "");
  if (text.trim() === "") throw new InputError("it is empty.");
  return /^\s*(\{|\[\s*[{\]])/.test(text) ? parseGeoJson(text.trim()) : parseCsv(text);
}

/** Sectors share one cable. Their loads add up, unless that overfills it: then each row gave the whole site's figure. */
function merged(records: readonly SiteRecord[]): Pick<Site, "capacityBps" | "loadBps" | "antennas" | "controller"> {
  const distinct = [...new Map(records.map((record) => [String(record.row.values), record])).values()];
  const stated = (key: "capacityBps" | "loadBps" | "antennas"): number[] =>
    distinct.flatMap((record) => record[key] ?? []);
  const largest = (values: readonly number[]): number | undefined => values.toSorted((a, b) => b - a)[0];
  const [capacityBps, loads] = [largest(stated("capacityBps")), stated("loadBps")];
  return {
    capacityBps,
    loadBps: loads.length > 0 && sum(loads) <= (capacityBps ?? Infinity) ? sum(loads) : largest(loads),
    antennas: largest(stated("antennas")),
    controller: distinct.find(({ controller }) => controller)?.controller,
  };
}

export function decodeSites(bytes: Buffer): Sites {
  const table = tableOf(unpacked(bytes));
  const { records, inDegrees, columns } = recordsOf(table);
  if (!records.some(({ kind }) => kind === "cell")) throw new InputError("it lists no cell. Add a row for each.");
  const byPosition = new Map<string, SiteRecord[]>();
  for (const record of records) {
    const key = `${record.kind} ${record.x} ${record.y}`;
    if (!byPosition.get(key)?.push(record)) byPosition.set(key, [record]);
  }
  const groups = [...byPosition.values()];
  const firsts = groups.map((group) => group[0]!);
  const naming = nameSites(
    table.headers,
    firsts.map(({ row }) => row),
  );
  const places = firsts.map(({ x, y }) => ({ latDeg: y, lonDeg: x }));
  const see = inDegrees ? seenFrom(middleOf(places)) : undefined;
  const sites = firsts.map(({ x, y }, index) => ({
    id: naming.names[index]!,
    ...(see ? { ...see(places[index]!), place: places[index] } : { xM: x, yM: y }),
    ...merged(groups[index]!),
  }));

  const used = new Set([...naming.columns, ...columns.map(({ index }) => index)]);
  const unused = table.headers.filter(
    (_, index) => !used.has(index) && table.rows.some(({ values }) => values[index] !== ""),
  );
  const joined = records.length - groups.length;
  const notes = [
    ...table.notes,
    naming.note,
    joined > 0 && `${counted(joined, "row")} at the position of an earlier one joined it.`,
    ...columns.map(
      ({ header, scale }) =>
        scale === 1e6 && !/m(bps|bit\w*)$/.test(plain(header)) && `${quoted(header)} is read as Mbit/s.`,
    ),
    unused.length > 0 && `Columns not used: ${someOf(unused.map(quoted))}.`,
  ];
  const ofKind = (kind: SiteRecord["kind"]): Site[] => sites.filter((_, index) => firsts[index]!.kind === kind);
  return { cells: ofKind("cell"), surfaces: ofKind("ris"), notes: notes.filter((note) => typeof note === "string") };
}

/** Reads CSV or GeoJSON, gzipped or not. The content tells which. */
export async function readSites(path: string): Promise<Sites> {
  const bytes = await readBytes(path, MAX_BYTES);
  try {
    return decodeSites(bytes);
  } catch (error) {
    if (error instanceof KeyError) throw new InputError(`${path} is no GeoJSON FeatureCollection: ${error.message}.`);
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

/** For each cell, the index of the nearest surface within range, if there is one. */
export function surfaceIndices({ cells, surfaces }: Sites): (number | undefined)[] {
  const nearestTo = nearestAmong(surfaces);
  return cells.map((cell) => nearestTo(cell, 1).find((index) => distanceM(cell, surfaces[index]!) <= RIS_RANGE_M));
}
