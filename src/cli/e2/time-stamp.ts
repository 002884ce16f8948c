import type { Indication } from "../../gateway/e2/indication.ts";

/** Before any E2 node was built. */
const PLAUSIBLE_SINCE_MS = Date.UTC(2019, 0);
const DAY_MS = 86_400_000;

export function isoTime(atMs: number): string {
  return new Date(atMs).toISOString().replace(".000", "");
}

/** What the stamp says if it counts from 1970, as FlexRIC's and OpenAirInterface's do, in each byte order in use. */
function unixReadings(stamp: Buffer): { unit: string; atMs: number }[] {
  if (stamp.length === 4) {
    return [
      { unit: "little-endian seconds", atMs: 1000 * stamp.readUInt32LE() },
      { unit: "seconds", atMs: 1000 * stamp.readUInt32BE() },
    ];
  }
  const lowWordFirst = stamp.readUInt32BE(4) * 2 ** 32 + stamp.readUInt32BE(0);
  const microseconds = [lowWordFirst, Number(stamp.readBigUInt64BE()), Number(stamp.readBigUInt64LE())];
  return microseconds.map((count) => ({ unit: "microseconds", atMs: Math.floor(count / 1000) }));
}

/** Says why the header's time cannot be believed, and what it probably means. */
export function timeWarning({ header, collectedAtMs }: Indication, nowMs: number): string | undefined {
  const isPlausible = (atMs: number): boolean => atMs >= PLAUSIBLE_SINCE_MS && atMs <= nowMs + DAY_MS;
  const stamp = Buffer.from(header.colletStartTime);
  const unix = unixReadings(stamp).find(({ atMs }) => isPlausible(atMs));
  // The low word of a count of microseconds often passes for a plausible time. Four bytes are too few to tell so.
  if (isPlausible(collectedAtMs) && (unix === undefined || stamp.length === 4)) return undefined;
  if (unix === undefined)
    return "The time is implausible. The node's clock is wrong, or does not count seconds since 1900.";
  return `The time is implausible. It should count seconds since 1900. As ${unix.unit} since 1970 it is ${isoTime(unix.atMs)}.`;
}
