// Numbers as people write them. The hard case is 1,000 or 1.000, which only the rest of the file can settle.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { type Column, plain } from "./columns.ts";
import { BITS_OR_BYTES, mayBeBytes, RATES, withPs } from "./rates.ts";
import type { Row, Table } from "./table.ts";

export type Quantity = "degrees" | "metres" | "rate" | "count";
type Mark = "." | ",";

const MISSING = /^(|-+|[–—?]|#?n\/?a|null|none|nan|unknown|tbd|\\n)$/i;
const NUMBER = /^([+-]?)([\d.,]*\d[.,]?)(e[+-]?\d+)?(\D*)$/i;
const EITHER = /^[1-9]\d{0,2}[.,]\d{3}$/;
const FORMS: Readonly<Record<Mark, RegExp>> = {
  ".": /^(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?$/,
  ",": /^(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?$/,
};
const SIGNS: Readonly<Record<string, number>> = { "": 1, n: 1, e: 1, s: -1, w: -1 };

export function isMissing(value: string | number | undefined): boolean {
  return typeof value !== "number" && MISSING.test(value ?? "");
}

/** The sign, the digits, the exponent and the unit, without a spreadsheet's guards and with no spaces in thousands. */
function partsOf(text: string): string[] | undefined {
  if (text.length > 100) return undefined;
  const bare = text
    .normalize("NFKC")
    .replace(/^=?"(.*)"$|^'/, "$1")
    .replace(/^[−–]/, "-")
    .replace(/(?<=\d)[ '’_](?=\d{3}(\D|$))/g, "");
  return NUMBER.exec(bare)?.slice(1);
}

/** The decimal mark, where a number can be read in only one way. */
function markIn(digits: string, quantity: Quantity): Mark | undefined {
  if (EITHER.test(digits)) return quantity === "degrees" ? (digits.includes(",") ? "," : ".") : undefined;
  const dot = FORMS["."].test(digits);
  const comma = FORMS[","].test(digits);
  return dot === comma ? undefined : dot ? "." : ",";
}

function scaleOf(unit: string, quantity: Quantity, column: Column): number | undefined {
  const key = plain(withPs(unit));
  if (key === "" && !/[^\s°]/.test(unit)) return column.scale;
  const units = { degrees: SIGNS, metres: { m: 1, km: 1e3 }, rate: RATES, count: {} }[quantity];
  return key !== "" && Object.hasOwn(units, key) ? units[key as keyof typeof units] : undefined;
}

/** Reads the columns of one table, each as a quantity. */
export class Numbers {
  readonly #semicolons: boolean;
  readonly #quantities: ReadonlyMap<Column, Quantity>;
  readonly #marks: Record<Quantity, Set<Mark>> = {
    degrees: new Set(),
    metres: new Set(),
    rate: new Set(),
    count: new Set(),
  };

  constructor({ rows, semicolons }: Table, quantities: ReadonlyMap<Column, Quantity>) {
    this.#semicolons = semicolons;
    this.#quantities = quantities;
    for (const [{ index }, quantity] of quantities) {
      for (const { values } of rows) {
        const value = values[index];
        const mark = typeof value === "string" && markIn(partsOf(value)?.[1] ?? "", quantity);
        if (mark) this.#marks[quantity].add(mark);
      }
    }
  }

  /** In degrees, metres or bit/s. Undefined where the field is empty or the column absent. */
  at({ place, values }: Row, column: Column | undefined): number | undefined {
    const value = column && values[column.index];
    if (column === undefined || isMissing(value)) return undefined;
    if (typeof value === "number") return value * column.scale;
    const fault = (complaint: string): InputError =>
      new InputError(`${place}: ${column.header} is ${quoted(value!)}, ${complaint}.`);
    const quantity = this.#quantities.get(column)!;
    const [sign, digits = "", exponent = "", unit = ""] = partsOf(value!) ?? [];
    const mark = markIn(digits, quantity) ?? (EITHER.test(digits) ? this.#usualMark(digits, quantity) : ".");
    if (mark === undefined) {
      const small = Number(digits.replace(",", "."));
      const large = digits.replace(/[.,]/, "");
      throw fault(
        `which could be ${small} or ${large}. Write it with no thousands mark, or with more or fewer decimals`,
      );
    }
    if (quantity === "rate" && mayBeBytes(unit)) throw fault(`which ${BITS_OR_BYTES}`);
    const scale = scaleOf(unit, quantity, column);
    if (sign === undefined || scale === undefined || !FORMS[mark].test(digits)) {
      throw fault(
        quantity === "degrees" ? "which is not in decimal degrees" : "which is no number, or has an unknown unit",
      );
    }
    const bare = digits.replaceAll(mark === "." ? "," : ".", "").replace(",", ".");
    return Number(sign + bare + exponent) * scale;
  }

  /**
   * The decimal mark of an ambiguous number: that of other values of the same quantity, or else that of the whole file.
   */
  #usualMark(digits: string, quantity: Quantity): Mark | undefined {
    const own = this.#marks[quantity];
    if (own.size > 0) return own.size === 1 ? [...own][0] : undefined;
    const all = new Set(Object.values(this.#marks).flatMap((marks) => [...marks]));
    // Many files have decimal points in coordinates and decimal commas elsewhere. With both in use, neither is assumed.
    if (all.has(",")) return all.size === 1 ? "," : undefined;
    if (this.#semicolons) return undefined;
    return all.has(".") || digits.includes(".") ? "." : undefined;
  }
}
