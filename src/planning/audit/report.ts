// An audit for a program and for a spreadsheet.
import type { Audit, Finding } from "./audit.ts";
import type { Remedy } from "./remedy.ts";
import { remedyText } from "./words.ts";

/** As the sites file gave it. */
function positionOf({ place, xM, yM }: Finding): Record<string, number> {
  return place ? { lat: place.latDeg, lon: place.lonDeg } : { x_m: xM, y_m: yM };
}

function remedyJson(remedy: Remedy): object {
  const common = { kind: remedy.kind, text: remedyText(remedy) };
  if (remedy.kind === "neighbour") {
    return { ...common, nearest_m: remedy.nearestM ?? null, needed_m: remedy.neededM ?? null };
  }
  const result = { ...common, survivability: remedy.survivability };
  switch (remedy.kind) {
    case "cable":
      return { ...result, neighbour: remedy.neighbour, capacity_bps: remedy.capacityBps };
    case "antennas":
      return { ...result, antennas: remedy.antennas };
    case "ris":
      return { ...result, distance_m: remedy.distanceM };
  }
}

export function auditJson({ findings, settings, assumptions }: Audit): object {
  const { environment, preset, draws, seed, eta, bits, assumeRis, maxSlots, guardShare } = settings;
  return {
    cells: findings.map((finding) => ({
      id: finding.id,
      survivability: finding.survivability,
      survivability_no_ris: finding.survivabilityNoRis,
      helpers: finding.helpers,
      limit: finding.limit,
      ...positionOf(finding),
      remedy: finding.remedy ? remedyJson(finding.remedy) : null,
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
      max_slots: maxSlots,
      guard_share: guardShare,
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
  const { id, survivability, limit, antennas, remedy } = finding;
  return {
    id,
    survivability,
    survivability_no_ris: finding.survivabilityNoRis,
    worst_draw: finding.worstDraw,
    limit,
    helpers: finding.helpers.join(" | "),
    ...positionOf(finding),
    capacity_mbps: finding.capacityBps / 1e6,
    load_mbps: finding.loadBps.up / 1e6,
    antennas,
    down_load_mbps: finding.loadBps.down / 1e6,
    remedy: remedyText(remedy),
    remedy_survivability: remedy && "survivability" in remedy ? remedy.survivability : "",
  };
}

export function auditCsv({ findings }: Audit): string {
  const rows = findings.map(csvRow);
  return [Object.keys(rows[0]!), ...rows.map(Object.values)].map((row) => `${row.map(csvField).join(",")}\n`).join("");
}
