// Tells a sites file's format from its content, and loads the reader for it.
import { gunzipSync } from "node:zlib";
import { InputError } from "../../support/errors.ts";
import { decodeText } from "../read.ts";
import { readDirectory, unpackEntry } from "../zip.ts";
import { notesOnGarble } from "./garble.ts";
import { otherArchive, refuseOtherFormats } from "./other-formats.ts";
import { MAX_BYTES, type Table } from "./table.ts";

/** A replacement keeps a record of every match, so a long text is cleaned in pieces of this length. */
const PIECE_LENGTH = 2 ** 16;

type Decode = (bytes: Uint8Array) => string;

function unpacksTooLarge(): InputError {
  return new InputError(`it unpacks to more than the limit of ${MAX_BYTES / 2 ** 20} MiB. Split it by region.`);
}

function gunzipped(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    throw error instanceof RangeError ? unpacksTooLarge() : new InputError("its gzip is damaged. Copy it again.");
  }
}

/** Some exports pad their fields with NUL, or end with Ctrl-Z as DOS did. */
function withoutPadding(text: string): string {
  if (!text.includes("\0") && !text.includes("\x1a")) return text;
  const pieces: string[] = [];
  for (let at = 0; at < text.length; at += PIECE_LENGTH) {
    pieces.push(
      text
        .slice(at, at + PIECE_LENGTH)
        .replace(/\0+/g, "")
        .replaceAll("\x1a", ""),
    );
  }
  return pieces.join("");
}

async function tableOfArchive(bytes: Buffer, decode: Decode): Promise<Table> {
  const entries = new Map(Array.from(readDirectory(bytes), (entry) => [entry.name, entry]));
  let unpackedBytes = 0;
  function readPart(name: string): string | undefined {
    const entry = entries.get(name);
    if (entry === undefined) return undefined;
    unpackedBytes += entry.size;
    if (unpackedBytes > MAX_BYTES) throw unpacksTooLarge();
    return decode(unpackEntry(bytes, entry));
  }
  if (entries.has("xl/workbook.xml")) return (await import("./xlsx.ts")).parseXlsx(readPart);
  const names = [...entries.keys()];
  const kml = names.find((name) => /\.kml$/i.test(name));
  if (kml === undefined) throw otherArchive(names);
  return (await import("./kml.ts")).parseKml(readPart(kml)!.trimStart());
}

async function tableOfBytes(bytes: Buffer, decode: Decode): Promise<Table> {
  if (bytes.toString("latin1", 0, 4) === "PK\x03\x04") return tableOfArchive(bytes, decode);
  refuseOtherFormats(bytes);
  const text = withoutPadding(decode(bytes));
  const trimmed = text.trim();
  if (trimmed === "") throw new InputError("it is empty.");
  if (/^<(!doctype )?html/i.test(trimmed)) {
    throw new InputError("it is a web page. Download the file itself, or save the table as CSV.");
  }
  if (/^<(\?xml|!|(\w+:)?(kml|gpx|osm|Document)\b)/.test(trimmed)) return (await import("./kml.ts")).parseKml(trimmed);
  if (/^(\{|\[\s*[{[\]])/.test(trimmed)) return (await import("./geojson.ts")).parseGeoJson(trimmed);
  return (await import("./csv.ts")).parseCsv(text);
}

export async function tableOf(saved: Buffer): Promise<Table> {
  const notes = new Set<string>();
  const table = await tableOfBytes(gunzipped(saved), (bytes) => {
    const text = decodeText(bytes);
    for (const note of notesOnGarble(bytes, text)) notes.add(note);
    return text;
  });
  return { ...table, notes: [...notes, ...table.notes] };
}
