// No field of an indication gives its KPM version. It is the one under which the header reads to its last byte.
import { messageOf } from "../../support/errors.ts";
import { type Header, indicationHeader, KPM_VERSIONS, type KpmVersion, STAMP_BYTES } from "./asn/kpm.ts";
import { type Octets, PerError } from "./per/reader.ts";
import { decode } from "./per/type.ts";

const FIELD = "indicationHeader";

const FORMS = KPM_VERSIONS.map((version) => ({
  version,
  standard: indicationHeader(version),
  padded: indicationHeader(version, true),
}));

interface Reading {
  readonly version: KpmVersion;
  readonly header?: Header;
  readonly fault?: unknown;
}

function readingsOf(octets: Octets, padding: "standard" | "padded"): Reading[] {
  const { bytes } = octets;
  // Most headers are only a zero byte and the time stamp, and then their length gives the version.
  const bare = FORMS.filter(({ version }) => bytes[0] === 0 && bytes.length === 1 + STAMP_BYTES[version]);
  return (bare.length > 0 ? bare : FORMS).map((form) => {
    try {
      return { version: form.version, header: decode(form[padding], octets, FIELD).formats.format1 };
    } catch (fault) {
      return { version: form.version, fault };
    }
  });
}

/** Under the wrong version, the bytes of a time stamp can pass for a string, but hardly for a legible one. */
function isLegible({ header }: Reading): boolean {
  return (
    header !== undefined && Object.values(header).every((value) => typeof value !== "string" || /^[ -~]*$/.test(value))
  );
}

/** Returns every version that fits. The few headers that fit both say the same time in each. */
export function readHeader(octets: Octets, wanted?: KpmVersion): { header: Header; versions: KpmVersion[] } {
  const readings = readingsOf(octets, "standard");
  if (!readings.some(isLegible)) readings.push(...readingsOf(octets, "padded"));
  const fitting = readings.filter(readings.some(isLegible) ? isLegible : ({ header }) => header);
  if (fitting.length === 0) {
    const { version, fault } = readings.find((reading) => reading.version === (wanted ?? 3)) ?? readings[0]!;
    const complaint = `fits neither KPM v2 nor v3. Read as v${version}, ${messageOf(fault)}`;
    throw PerError.within(FIELD, new PerError(octets.origin(0), complaint));
  }
  const chosen = fitting.find(({ version }) => version === (wanted ?? version));
  if (chosen) return { header: chosen.header!, versions: [...new Set(fitting.map(({ version }) => version))] };
  const { version } = fitting[0]!;
  const complaint = `has a time stamp of ${STAMP_BYTES[version]} bytes, so this is KPM v${version}. Give --kpm ${version}, or leave it out`;
  throw PerError.within(FIELD, new PerError(octets.origin(1), complaint));
}
