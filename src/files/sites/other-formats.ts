// Files that hold sites in a format that is not read. Each is refused by its name, with the way to convert it.
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";

export function needsConversion(format: string): InputError {
  return new InputError(
    `it is ${format}. Convert it with "ogr2ogr -t_srs EPSG:4326 sites.geojson FILE", or export GeoJSON from QGIS.`,
  );
}

export function mercatorRefusal(header: string): InputError {
  return new InputError(`${quoted(header)} is in Web Mercator, which stretches distances. Export it in WGS 84.`);
}

function needsSaving(format: string): InputError {
  return new InputError(`it is ${format}. Save the sheet as CSV or xlsx.`);
}

function needsUnpacking(format: string): InputError {
  return new InputError(`it is packed with ${format}. Unpack it first.`);
}

/** How each format starts, in Latin-1. */
const SIGNATURES: readonly (readonly [start: string, format: string, refusal: (format: string) => InputError])[] = [
  ["\0\0\x27\x0a", "an Esri shapefile", needsConversion],
  ["SQLite format 3", "a GeoPackage or another SQLite database", needsConversion],
  ["fgb\x03", "FlatGeobuf", needsConversion],
  ["PAR1", "Parquet", needsConversion],
  ["!table", "a MapInfo table", needsConversion],
  ["\xd0\xcf\x11\xe0", "an Excel 97–2003 workbook, or one with a password", needsSaving],
  ["%PDF", "a PDF", needsSaving],
  ["7z\xbc\xaf", "7-Zip", needsUnpacking],
  ["Rar!", "RAR", needsUnpacking],
  ["BZh91AY", "bzip2", needsUnpacking],
  ["\xfd7zXZ", "xz", needsUnpacking],
  ["\x28\xb5\x2f\xfd", "Zstandard", needsUnpacking],
];

/** A dBASE file has no signature, but starts with its version and a date. */
function isDbase([version, , month = 0, day = 0]: Buffer): boolean {
  return version === 3 && month >= 1 && month <= 12 && day >= 1 && day <= 31;
}

export function refuseOtherFormats(bytes: Buffer): void {
  const head = bytes.toString("latin1", 0, 32);
  for (const [start, format, refusal] of SIGNATURES) {
    if (head.startsWith(start)) throw refusal(format);
  }
  if (bytes.toString("latin1", 257, 263).match(/^ustar[\0 ]/)) throw needsUnpacking("tar");
  if (isDbase(bytes)) throw needsConversion("the dBASE table of an Esri shapefile, whose positions are in the .shp");
}

/** For a zip archive that is neither an xlsx workbook nor KMZ. */
export function otherArchive(names: readonly string[]): InputError {
  if (names.some((name) => /\.shp$/i.test(name))) return needsConversion("a zipped Esri shapefile");
  if (names.includes("content.xml")) return needsSaving("an OpenDocument spreadsheet");
  if (names.includes("xl/workbook.bin")) return needsSaving("an Excel binary workbook");
  if (names.some((name) => name.endsWith(".iwa"))) return needsSaving("an Apple Numbers document");
  return needsUnpacking("zip");
}
