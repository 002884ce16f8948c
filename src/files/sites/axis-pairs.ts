// Positions in two columns whose headers carry a grid's name, such as X_ITM and Y_ITM.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { mercatorRefusal } from "./other-formats.ts";
import type { Table } from "./table.ts";

/** The words for the east and north axes. */
const AXES = [
  ["lon", "lat"],
  ["lng", "lat"],
  ["long", "lat"],
  ["longitude", "latitude"],
  ["x", "y"],
  ["easting", "northing"],
  ["east", "north"],
  ["e", "n"],
  ["rechtswert", "hochwert"],
  ["ostwert", "nordwert"],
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

/** Bare x and y are metres too, but are refused later if they could be degrees. */
function plainNamesFor(pair: AxisPair): [east: string, north: string, unit: string] {
  if (isInDegrees(pair)) return ["lon", "lat", "degrees"];
  if (pair.words.some((word) => /^(ft|feet|usft|ftus)$/.test(word))) return ["x_ft", "y_ft", "feet"];
  return pair.words.includes("km") ? ["x_km", "y_km", "kilometres"] : ["x", "y", "metres"];
}

/** The same table, with its pair of axes under names that `findColumns` knows. */
export function withAxesRenamed(table: Table): Table {
  const { headers, notes } = table;
  const pairs = axisPairs(headers);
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
    writtenHeaders: headers,
    notes: [...notes, `${quoted(header)} and ${quoted(headers[pair!.north]!)} are read as ${unit} east and north.`],
  };
}
