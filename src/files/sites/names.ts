// What to call each site, in a file that may have no plain id.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { plain } from "./columns.ts";
import type { Row } from "./table.ts";

const MAX_NAME_LENGTH = 1000;
const ID_NAMES = "id siteid cellid site sitename name cellname cell label code sitecode featureid".split(" ");
/** In OpenCelliD's export, only these together name a cell. */
const GLOBAL_CELL_ID = ["mcc", "net", "area", "cell"];

/** Numbers that a GIS gives to rows, which mean nothing to a planner. */
const ROW_NUMBER = /^(object|global|ogc_f|f|g|o|uu|gu)id$/i;

export interface Naming {
  readonly names: readonly string[];
  readonly columns: readonly number[];
  readonly note?: string;
}

function firstRepeat(names: readonly string[]): [number, number] | undefined {
  const seen = new Map<string, number>();
  for (const [index, name] of names.entries()) {
    if (name !== "" && seen.has(name)) return [seen.get(name)!, index];
    seen.set(name, index);
  }
  return undefined;
}

/** The first of each name keeps it, and later ones get a number that no other has. */
export function madeUnique(names: readonly string[]): string[] {
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}-${count}`)) count++;
    counts.set(name, count);
    const unique = count === 1 ? name : `${name}-${count}`;
    taken.add(unique);
    return unique;
  });
}

/** The columns whose names end in "id" or "name", the likeliest first. */
function otherIdColumns(headers: readonly string[]): number[] {
  const matching = (isId: (header: string) => boolean): number[] =>
    headers.flatMap((header, index) => (isId(header) ? index : []));
  return [
    ...matching((header) => /(\b|_)(id|name)$/i.test(header) || /[a-z]I[dD]$/.test(header)),
    ...matching((header) => /id$/i.test(header) && !ROW_NUMBER.test(header)),
    ...matching((header) => ROW_NUMBER.test(header)),
  ];
}

/** `rows` has the first row of each site. */
export function nameSites(headers: readonly string[], rows: readonly Row[]): Naming {
  const keys = headers.map(plain);
  const choices = [
    [keys.indexOf("id")],
    GLOBAL_CELL_ID.map((key) => keys.indexOf(key)),
    ...ID_NAMES.map((key) => [keys.indexOf(key)]),
    ...otherIdColumns(headers).map((index) => [index]),
  ]
    .filter((columns) => !columns.includes(-1))
    .map((columns) => ({ columns, names: rows.map(({ values }) => columns.map((index) => values[index]).join("-")) }))
    .filter(({ names }) => names.some(Boolean));

  const isPlainId = keys[choices[0]?.columns[0] ?? -1] === "id";
  const chosen =
    (isPlainId ? undefined : choices.find(({ names }) => names.every(Boolean) && !firstRepeat(names))) ?? choices[0];
  const repeat = chosen && firstRepeat(chosen.names);
  if (isPlainId && repeat) {
    const [first, second] = repeat.map((index) => rows[index]!.place);
    throw new InputError(
      `${second}: the id ${quoted(chosen!.names[repeat[0]]!)} is also that of ${first}, another site. Give each its own.`,
    );
  }
  const names = madeUnique(rows.map((_, index) => chosen?.names[index] || `site-${index + 1}`));
  const long = names.findIndex((name) => name.length > MAX_NAME_LENGTH);
  if (long >= 0)
    throw new InputError(`${rows[long]!.place} has a name past the limit of ${MAX_NAME_LENGTH} characters.`);
  const source = chosen ? `by ${chosen.columns.map((index) => quoted(headers[index]!)).join(", ")}` : "by their order";
  return {
    names,
    columns: chosen?.columns ?? [],
    ...(!isPlainId && { note: `There is no id, so sites are named ${source}.` }),
  };
}
