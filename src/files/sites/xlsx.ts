// An Excel workbook (ECMA-376, part 1, section 18). Its parts are streamed: the libraries that read workbooks build every
// sheet whole, so that one cell in a far corner takes gigabytes.
import { posix } from "node:path";
import { InputError } from "../../support/errors.ts";
import { quoted, someOf } from "../../support/text.ts";
import { findHeader, type Line, MAX_LINES, noHeader, tableOfLines } from "./sheet.ts";
import { checkFieldCount, checkRowCount, type Field, MAX_COLUMNS, type Table, tooManyColumns } from "./table.ts";
import { visitXml, type XmlElement } from "./xml.ts";

const MAX_SHEETS = 1000;
/** The numbers of the built-in formats 0% and 0.00%. */
const PERCENT_FORMATS = ["9", "10"];

/** The text of a file within the workbook, if it has that file. */
export type ReadPart = (path: string) => string | undefined;

function visitPart(readPart: ReadPart, path: string, close: (element: XmlElement) => void): void {
  const text = readPart(path);
  if (text !== undefined) visitXml(text, { close });
}

/** The sheets that a user sees, in the order of their tabs. */
function visibleSheets(readPart: ReadPart): { name: string; path: string }[] {
  const targets = new Map<string | undefined, string>();
  visitPart(readPart, "xl/_rels/workbook.xml.rels", ({ attributes: { Id, Target, Type } }) => {
    if (Target && Type?.endsWith("/worksheet")) targets.set(Id, posix.resolve("/xl", Target).slice(1));
  });
  const sheets: { name: string; path: string }[] = [];
  visitPart(readPart, "xl/workbook.xml", ({ name, attributes }) => {
    if (name !== "sheet" || (attributes.state ?? "visible") !== "visible") return;
    const path = targets.get(Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1]);
    if (path && sheets.push({ name: attributes.name ?? "", path }) > MAX_SHEETS) {
      throw new InputError(`it has more than the limit of ${MAX_SHEETS} sheets.`);
    }
  });
  return sheets;
}

/** Text comes in runs of one font. A phonetic guide (rPh) is not part of it. */
function isTextRun({ name, parent }: XmlElement): boolean {
  return name === "t" && parent?.name !== "rPh";
}

function sharedStrings(readPart: ReadPart): string[] {
  const strings: string[] = [];
  let text = "";
  visitPart(readPart, "xl/sharedStrings.xml", (element) => {
    if (isTextRun(element)) text += element.text;
    if (element.name !== "si") return;
    strings.push(text);
    text = "";
  });
  return strings;
}

/** For each style, whether it shows a number as a percentage. A load shown as 80% is stored as 0.8. */
function percentStyles(readPart: ReadPart): boolean[] {
  const formats = new Set<string | undefined>(PERCENT_FORMATS);
  const styles: boolean[] = [];
  visitPart(readPart, "xl/styles.xml", ({ name, attributes, parent }) => {
    if (name === "numFmt" && /[0#] ?%/.test(attributes.formatCode ?? "")) formats.add(attributes.numFmtId);
    if (name === "xf" && parent?.name === "cellXfs") styles.push(formats.has(attributes.numFmtId));
  });
  return styles;
}

/** The index of the column in a reference such as "AB12". */
function columnOf(reference: string): number {
  const [letters] = /^[A-Z]{0,4}/.exec(reference)!;
  return [...letters].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 64, 0) - 1;
}

/** Gathers a sheet's lines from its elements, as each closes. */
class SheetReader {
  readonly lines: Line[] = [];
  readonly #strings: readonly string[];
  readonly #isPercent: readonly boolean[];
  #rowNumber = 0;
  #fieldCount = 0;
  #fields: Field[] = [];
  #column = -1;
  #value = "";
  #formula = "";

  constructor(strings: readonly string[], isPercent: readonly boolean[]) {
    this.#strings = strings;
    this.#isPercent = isPercent;
  }

  add(element: XmlElement): void {
    if (element.name === "v" || isTextRun(element)) this.#value += element.text;
    else if (element.name === "f") this.#formula = `=${element.text}`;
    else if (element.name === "c") this.#endCell(element);
    else if (element.name === "row") this.#endRow(element);
  }

  #endCell({ attributes }: XmlElement): void {
    this.#column = attributes.r ? columnOf(attributes.r) : this.#column + 1;
    if (this.#column >= MAX_COLUMNS) throw tooManyColumns(`row ${this.#rowNumber + 1}`);
    const field = this.#fieldOf(attributes.t ?? "n", Number(attributes.s ?? 0));
    this.#value = "";
    this.#formula = "";
    if (field === "" || this.#column < 0) return;
    while (this.#fields.length < this.#column) this.#fields.push("");
    this.#fields[this.#column] = field;
  }

  #fieldOf(type: string, style: number): Field {
    const value = this.#value.trim();
    if (type === "s") return value && (this.#strings[Number(value)]?.trim() ?? "");
    if (type !== "n") return value;
    // A formula that was never calculated is kept as text, so that it is refused and not taken for an empty field.
    if (value === "") return this.#formula;
    if (!Number.isFinite(Number(value))) return value;
    return this.#isPercent[style] ? `${Number((100 * Number(value)).toPrecision(12))}%` : Number(value);
  }

  #endRow({ attributes }: XmlElement): void {
    this.#rowNumber = Number(attributes.r ?? this.#rowNumber + 1);
    this.#fieldCount += this.#fields.length;
    checkFieldCount(this.#fieldCount);
    if (this.#fields.length > 0) this.lines.push({ number: this.#rowNumber, fields: this.#fields });
    if (this.lines.length > MAX_LINES) checkRowCount(this.lines.length);
    this.#fields = [];
    this.#column = -1;
  }
}

/** Reads the first sheet that has positions. */
export function parseXlsx(readPart: ReadPart): Table {
  const sheets = visibleSheets(readPart);
  const strings = sharedStrings(readPart);
  const isPercent = percentStyles(readPart);
  let firstLines: readonly Line[] = [];
  let fieldsPassedOver = 0;
  for (const sheet of sheets) {
    const reader = new SheetReader(strings, isPercent);
    visitPart(readPart, sheet.path, (element) => reader.add(element));
    const header = findHeader(reader.lines);
    if (header) {
      const table = tableOfLines(reader.lines, header);
      const others = sheets.filter((other) => other !== sheet).map(({ name }) => quoted(name));
      const note = `The sheet ${quoted(sheet.name)} is read, and not ${someOf(others)}.`;
      return others.length > 0 ? { ...table, notes: [note, ...table.notes] } : table;
    }
    if (firstLines.length === 0) firstLines = reader.lines.slice(0, 2);
    for (const { fields } of reader.lines) fieldsPassedOver += fields.length;
    checkFieldCount(fieldsPassedOver);
  }
  throw firstLines.length > 0 ? noHeader(firstLines) : new InputError("its sheets are empty.");
}
