// Whether a row is a cell or a RIS, from the words that planners put in a column such as "type".
import { quoted, someOf } from "../../support/text.ts";
import { type Column, plain } from "./columns.ts";
import { isMissing } from "./numbers.ts";
import type { Table } from "./table.ts";

export type Kind = "cell" | "ris";

// These two match a whole value, as `plain` gives it.
const RIS = /^(passive|smart)?(ris|irs|(reconfigurable)?(intelligent)?(reflecting)?surface|reflector)(panel)?$/;
const CELL = /^((small|macro|micro|pico|femto)?cell|site|bs|basestation|[ge]nb|[ge]nodeb)$/;

// These match words within a longer value, so that "Paris" is no RIS.
const RIS_WORD = /\b(riss?|irs|meta ?surfaces?|(reconfigurable|intelligent|reflecting|reflective) surfaces?)\b/;
const CELL_WORD = /\b((small|macro|micro|pico|femto)(cell)?|cell|bs|base ?station|[ge]nb|[ge]node ?b)\b/;
const NO_RIS = /\b(no|non|not|without) (an? )?(ris|irs)\b/;
const HAS_RIS = /\b(with|assisted|aided|enabled|equipped|ready|capable)\b/;

const KIND_HEADER = /kind|type|role|category|class/;

/** "unknown" for words that name neither, and "both" where they leave open which the row is. */
export function kindOf(text: string): Kind | "unknown" | "both" {
  const key = plain(text);
  if (RIS.test(key)) return "ris";
  if (CELL.test(key)) return "cell";
  const words = text
    .slice(0, 200)
    .normalize("NFKC")
    .replace(/(?<=[a-z])(?=RIS)|(?<=RIS)(?=[A-Z][a-z])/g, " ")
    .toLowerCase()
    .replace(/\P{L}+/gu, " ");
  if (!RIS_WORD.test(words) || NO_RIS.test(words)) return "unknown";
  // A "cell with RIS" is a cell, but a "pole with RIS" or a "cell / RIS" could be either.
  if (CELL_WORD.test(words)) return HAS_RIS.test(words) ? "cell" : "both";
  return HAS_RIS.test(words) ? "both" : "ris";
}

/** Says how free words were taken, and points to a RIS in a similar column that is not read. */
export function notesOnKinds({ headers, rows }: Table, column: Column | undefined): string[] {
  const textsAt = (index: number): string[] =>
    [...new Set(rows.map(({ values }) => String(values[index])))].filter((text) => !isMissing(text));
  const free = (column ? textsAt(column.index) : []).filter(
    (text) => !RIS.test(plain(text)) && !CELL.test(plain(text)),
  );
  const notes = ["RIS", "cell"].flatMap((name) => {
    const texts = free.filter((text) => (kindOf(text) === "ris") === (name === "RIS"));
    return texts.length > 0 ? `In ${quoted(column!.header)}, a ${name} is read from ${someOf(texts.map(quoted))}.` : [];
  });
  for (const [index, header] of headers.entries()) {
    if (index === column?.index || !KIND_HEADER.test(plain(header))) continue;
    const ris = textsAt(index).find((text) => kindOf(text) === "ris");
    if (ris) notes.push(`${quoted(header)} has ${quoted(ris)}, but is not read. Mark each RIS in a column named kind.`);
  }
  return notes;
}
