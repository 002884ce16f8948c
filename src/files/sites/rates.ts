// The units of a rate as people write them, in a header or after a number.

/** Bit/s in each unit, by its name in lower case with "/s" as "ps". A rate with no unit is in Mbit/s. */
export const RATES: Readonly<Record<string, number>> = Object.fromEntries([
  ...Object.entries({ m: 1e6, g: 1e9, k: 1e3, t: 1e12, "": 1 }).flatMap(([prefix, scale]) => [
    ...["bps", "bits", "bitps", "bitsps", "bit"].map((unit) => [prefix + unit, scale]),
    ...["byteps", "bytesps"].map((unit) => [prefix + unit, 8 * scale]),
  ]),
  ["", 1e6],
]);

const PER_SECOND = /(?<=b|bits?|bytes?)(?: ?\/ ?|_|[ _]per[ _])s(?:ec(?:ond)?)?(?![a-z])/i;

/** Follows the unit or the value in a refusal. */
export const BITS_OR_BYTES = "could be bits or bytes. Write the unit as in Mbit/s, or as in MByte/s";

/** "Mb/s", "Mb/sec" and "Mb per second" all become "Mbps". */
export function withPs(text: string): string {
  return text.normalize("NFKC").replace(PER_SECOND, "ps");
}

/**
 * A capital B means bytes, but is also a common slip for bits. It says nothing in "MBPS", where every letter is a
 * capital, or in "MBit/s".
 */
export function mayBeBytes(text: string): boolean {
  return /Bps/.test(withPs(text));
}
