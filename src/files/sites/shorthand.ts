// The trade's short forms that stand for a figure, and those that only look like one.

/** Ethernet's speeds. Other numbers before a G are as likely to be a microwave band or a mobile generation. */
const GIGABITS = /^(1|2[.,]5|10|25|40|100|400) ?G$|^(\d{1,3}|2[.,]5) ?(?:GE|GbE|GBE|GigE)$/;
const MEGABITS = /^(\d{1,4}) ?M$/;
/** As many antennas send as receive. */
const MIMO = /^(\d{1,3}) ?(?:[x×] ?\1|T\1R)(?: MIMO)?$/i;

/** Such as "4G", "5G NR" or "4G/5G". */
export function isGeneration(text: string): boolean {
  return /^\W*[2-6]G(?![a-z])/i.test(text);
}

/** A link's bit/s from "100M", "10G" or "1GbE". */
export function linkSpeedIn(text: string): number | undefined {
  const [, usual, ethernet] = GIGABITS.exec(text) ?? [];
  const gigabits = usual ?? ethernet;
  if (gigabits) return Number(gigabits.replace(",", ".")) * 1e9;
  const megabits = MEGABITS.exec(text)?.[1];
  return megabits ? Number(megabits) * 1e6 : undefined;
}

/** The count of antennas from "4x4" or "4T4R". */
export function antennasIn(text: string): number | undefined {
  const count = MIMO.exec(text)?.[1];
  return count ? Number(count) : undefined;
}
