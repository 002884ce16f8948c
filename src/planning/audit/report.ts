// An audit for a program and for a spreadsheet, and the words that its other forms share.

import { LIMIT_KINDS } from "../../radio/limit.ts";
import { counted } from "../../support/text.ts";
import type { Audit, Finding } from "./audit.ts";

export function summaryOf({ findings }: Audit): string {
  const counts = LIMIT_KINDS.map((limit) => ({ limit, count: findings.filter((each) => each.limit === limit).length }));
  const [whole, ...short] = counts;
  const limits = short.filter(({ count }) => count > 0).map(({ limit, count }) => `${count} by ${limit}`);
  const rest = limits.length > 0 ? ` The rest are limited: ${limits.join(", ")}.` : "";
  return `${whole!.count} of ${counted(findings.length, "cell")} would carry all of their traffic through a cut.${rest}`;
}

export function auditJson({ findings, settings, assumptions }: Audit): object {
  const { environment, preset, draws, seed, eta, bits, assumeRis } = settings;
  return {
    cells: findings.map(({ id, survivability, survivabilityNoRis, helpers, limit }) => ({
      id,
      survivability,
      survivability_no_ris: survivabilityNoRis,
      helpers,
      limit,
    })),
    assumptions: {
      channels: "modelled",
      preset,
      draws,
      seed,
      capacity_bps: environment.capacityBps,
      eta,
      antennas: environment.antennas,
      neighbours: environment.neighbours,
      assume_ris: assumeRis,
      elements: environment.elements,
      bits: bits ?? null,
      notes: assumptions,
    },
  };
}

/** A spreadsheet would run text that starts like a formula, and an apostrophe tells it not to. */
function csvField(value: string | number): string {
  if (typeof value === "number") return String(value);
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function csvRow(finding: Finding): Record<string, string | number> {
  const { id, place, xM, yM, survivability, limit, antennas } = finding;
  return {
    id,
    survivability,
    survivability_no_ris: finding.survivabilityNoRis,
    worst_draw: finding.worstDraw,
    limit,
    helpers: finding.helpers.join(" | "),
    ...(place ? { lat: place.latDeg, lon: place.lonDeg } : { x_m: xM, y_m: yM }),
    capacity_mbps: finding.capacityBps / 1e6,
    load_mbps: finding.loadBps / 1e6,
    antennas,
  };
}

export function auditCsv({ findings }: Audit): string {
  const rows = findings.map(csvRow);
  return [Object.keys(rows[0]!), ...rows.map(Object.values)].map((row) => `${row.map(csvField).join(",")}\n`).join("");
}
