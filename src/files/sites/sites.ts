// A planner's list of cells and surfaces.
import { hash } from "node:crypto";
import { sum } from "../../model/plan.ts";
import { middleOf, type Place, seenFrom } from "../../radio/globe.ts";
import { distanceM, nearestAmong, type Point } from "../../radio/layout.ts";
import { groupIntoMasts } from "../../radio/masts.ts";
import { InputError } from "../../support/errors.ts";
import { KeyError } from "../../support/schema-issue.ts";
import { counted, quoted, someOf } from "../../support/text.ts";
import { readBytes } from "../read.ts";
import { tableOf } from "./formats.ts";
import { nameSites } from "./names.ts";
import { recordsOf, type SiteRecord } from "./records.ts";
import { MAX_BYTES } from "./table.ts";

/** A RIS further away than this adds nothing that is worth a solve. */
export const RIS_RANGE_M = 500;

export interface Site extends Point {
  /** As the file has it, so it may be any text. */
  readonly id: string;
  /** Absent for a file in metres. */
  readonly place?: Place;
  readonly capacityBps: number | undefined;
  readonly loadBps: number | undefined;
  readonly downLoadBps: number | undefined;
  readonly antennas: number | undefined;
  readonly controller: string | undefined;
}

export interface Sites {
  readonly cells: readonly Site[];
  readonly surfaces: readonly Site[];
  /** Sentences on how the file was read. */
  readonly notes: readonly string[];
}

type Rows = readonly SiteRecord[];
type Figures = Pick<Site, "capacityBps" | "loadBps" | "downLoadBps" | "antennas" | "controller">;

/** A row that equals another in every column may have been pasted twice, so it counts once. */
function withoutCopies(records: readonly SiteRecord[]): readonly SiteRecord[] {
  return records.length > 1 ? [...new Map(records.map((it) => [digestOf(it), it])).values()] : records;
}

/** Sectors share one cable. Their loads add up, unless that overfills it: then each row gave the whole site's figure. */
function merged(distinct: readonly SiteRecord[]): Figures {
  const stated = (key: Exclude<keyof Figures, "controller">): number[] =>
    distinct.flatMap((record) => record[key] ?? []);
  const largest = (values: readonly number[]): number | undefined => values.toSorted((a, b) => b - a)[0];
  const capacityBps = largest(stated("capacityBps"));
  const total = (loads: readonly number[]): number | undefined =>
    loads.length > 0 && sum(loads) <= (capacityBps ?? Infinity) ? sum(loads) : largest(loads);
  return {
    capacityBps,
    loadBps: total(stated("loadBps")),
    downLoadBps: total(stated("downLoadBps")),
    antennas: largest(stated("antennas")),
    controller: distinct.find(({ controller }) => controller)?.controller,
  };
}

/** Equal for a row that was listed twice. A digest, because a Map is slow with long keys that are alike. */
function digestOf({ row }: SiteRecord): string {
  return hash("sha256", JSON.stringify(row.values));
}

type Located = SiteRecord & { readonly position: Point & Pick<Site, "place"> };

function located(records: readonly SiteRecord[], inDegrees: boolean): Located[] {
  if (!inDegrees) return records.map((record) => ({ ...record, position: { xM: record.x, yM: record.y } }));
  const distinct = new Map(records.map(({ kind, x, y }) => [`${kind} ${x} ${y}`, { latDeg: y, lonDeg: x }]));
  const toPoint = seenFrom(middleOf([...distinct.values()]));
  return records.map((record) => {
    const place = { latDeg: record.y, lonDeg: record.x };
    return { ...record, position: { ...toPoint(place), place } };
  });
}

/** The rows of each site, in the file's order. A RIS never joins a cell, and joins another only at the same position. */
function rowsBySite(records: readonly Located[], mastRadiusM: number): Located[][] {
  const groupsOf = (kind: SiteRecord["kind"], radiusM: number): number[][] => {
    const indices = records.flatMap((record, index) => (record.kind === kind ? index : []));
    const positions = indices.map((index) => records[index]!.position);
    return groupIntoMasts(positions, radiusM).map((mast) => mast.map((member) => indices[member]!));
  };
  const groups = [...groupsOf("cell", mastRadiusM), ...groupsOf("ris", 0)];
  return groups.sort((a, b) => a[0]! - b[0]!).map((group) => group.map((index) => records[index]!));
}

function noteOnJoinedRows(count: number, mastRadiusM: number): string {
  if (mastRadiusM === 0) return `${counted(count, "row")} at the position of an earlier one joined it.`;
  return `${counted(count, "row")} within ${mastRadiusM} m of an earlier one joined it, since they share a mast and a cable.`;
}

/** Says where a cell's load is not the sum of its rows. Each list has one entry for each site. */
function notesOnSums(sites: readonly Site[], listed: readonly Rows[], distinct: readonly Rows[]): string[] {
  const copies = listed.map((rows, at) => (rows[0]!.kind === "cell" ? rows.length - distinct[at]!.length : 0));
  const copied = sites.filter((_, at) => copies[at]! > 0);
  const overfilled = sites.filter((site, at) =>
    (["loadBps", "downLoadBps"] as const).some(
      (key) => sum(distinct[at]!.map((it) => it[key] ?? 0)) > (site[key] ?? 0),
    ),
  );
  const named = (some: readonly Site[]): string => someOf(some.map(({ id }) => quoted(id)));
  const notes: string[] = [];
  if (copied.length > 0) {
    notes.push(
      `Identical rows are counted once, which leaves out ${counted(sum(copies), "row")} at ${named(copied)}. ` +
        "If they are sectors whose loads should add up, add a column that tells them apart, such as sector.",
    );
  }
  if (overfilled.length > 0) {
    notes.push(
      `At ${named(overfilled)}, the rows' loads add up to more than the capacity, so only the largest counts.`,
    );
  }
  return notes;
}

/** Rows within `mastRadiusM` of each other become one cell, with the first row's name and position. */
export async function decodeSites(bytes: Buffer, mastRadiusM = 0): Promise<Sites> {
  const table = await tableOf(bytes);
  const { records, inDegrees, columns, notes: readingNotes } = recordsOf(table);
  if (!records.some(({ kind }) => kind === "cell")) throw new InputError("it lists no cell. Add a row for each.");
  const groups = rowsBySite(located(records, inDegrees), mastRadiusM);
  const firsts = groups.map((group) => group[0]!);
  const naming = nameSites(
    table.headers,
    firsts.map(({ row }) => row),
  );
  const distinct = groups.map(withoutCopies);
  const sites = firsts.map(({ position }, index) => ({
    id: naming.names[index]!,
    ...position,
    ...merged(distinct[index]!),
  }));

  const used = new Set([...naming.columns, ...columns.map(({ index }) => index)]);
  const unused = table.headers.filter(
    (_, index) => !used.has(index) && table.rows.some(({ values }) => values[index] !== ""),
  );
  const hasBareNumber = (index: number): boolean =>
    table.rows.some(({ values }) => /^[^a-df-z]*$/i.test(`${values[index]}`) && /\d/.test(`${values[index]}`));
  const joined = records.length - groups.length;
  const notes = [
    ...table.notes,
    naming.note,
    joined > 0 && noteOnJoinedRows(joined, mastRadiusM),
    ...notesOnSums(sites, groups, distinct),
    ...columns.map(
      ({ header, index, scale, unit }) =>
        scale === 1e6 && unit === "" && hasBareNumber(index) && `${quoted(header)} is read as Mbit/s.`,
    ),
    ...readingNotes,
    unused.length > 0 && `Columns not used: ${someOf(unused.map(quoted))}.`,
  ];
  const ofKind = (kind: SiteRecord["kind"]): Site[] => sites.filter((_, index) => firsts[index]!.kind === kind);
  return { cells: ofKind("cell"), surfaces: ofKind("ris"), notes: notes.filter((note) => typeof note === "string") };
}

/** Reads CSV, xlsx, GeoJSON, KML or KMZ, gzipped or not. The content tells which. */
export async function readSites(path: string, mastRadiusM = 0): Promise<Sites> {
  const bytes = await readBytes(path, MAX_BYTES);
  try {
    return await decodeSites(bytes, mastRadiusM);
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
