// What the page and `status` both say.

import { LIMIT_MEANINGS } from "../../radio/limit.ts";
import { counted, duration } from "../../support/text.ts";
import type { CellView, ClusterView, IncidentView } from "./view.ts";

/** Rounded down, so that 100% means all of it. */
export function share(ratio: number | null): string {
  return ratio === null ? "–" : `${Math.floor(100 * ratio + 1e-3)}%`;
}

export function megabits(rateBps: number): string {
  return (rateBps / 1e6).toFixed(rateBps > 0 && rateBps < 1e7 ? 1 : 0);
}

/** Coarse, so that it seldom changes. */
function age(ms: number | null, absent: string): string {
  if (ms === null) return absent;
  if (ms < 5000) return "< 5 s";
  return ms < 60_000
    ? `${5 * Math.floor(ms / 5000)} s`
    : ms < 7_200_000
      ? `${Math.floor(ms / 60_000)} min`
      : duration(ms);
}

export function stateOf({ link, armed, in_maintenance }: CellView): string {
  const state = link === "up" && !armed ? "up, unarmed" : link;
  return in_maintenance ? `${state}, in maintenance` : state;
}

type CellWords = Readonly<
  Record<"state" | "limit" | "demand" | "survives" | "withoutRis" | "loadAge" | "csiAge", string>
>;

/** All that a person is shown of a cell's state. */
export function wordsOf(cell: CellView): CellWords {
  return {
    state: stateOf(cell),
    limit: cell.limit ?? "–",
    demand: cell.demand_bps === null ? "–" : megabits(cell.demand_bps),
    survives: share(cell.survivability),
    withoutRis: share(cell.survivability_no_ris),
    loadAge: age(cell.load_age_ms, cell.link === "unknown" ? "–" : "config"),
    csiAge: age(cell.csi_age_ms, "none"),
  };
}

export function isDown({ link }: CellView): boolean {
  return link === "cut" || link === "unreachable";
}

/** Those that are down, and then those that would keep least. */
export function weakestFirst(cells: readonly CellView[]): CellView[] {
  const rank = (cell: CellView): number => Math.floor(100 * (cell.survivability ?? -0.01)) - (isDown(cell) ? 1000 : 0);
  return cells.toSorted((a, b) => rank(a) - rank(b));
}

export interface Headline {
  readonly tone: "good" | "bad" | "unknown";
  readonly title: string;
  readonly detail: string;
}

export function headlineOf({ cells }: ClusterView): Headline {
  const count = (holds: (cell: CellView) => boolean): number => cells.filter(holds).length;
  const [unknown, down] = [count(({ link }) => link === "unknown"), weakestFirst(cells.filter(isDown))];
  const worst = down[0];
  if (worst) {
    const fate =
      worst.link === "cut"
        ? `is granted ${share(worst.survivability)} of its demand`
        : "is heard by nobody, and carries nothing";
    const title = down.length > 1 ? `${down.length} cells are off their cables` : `${worst.id} is ${worst.link}`;
    return { tone: "bad", title, detail: down.length > 1 ? `The worst, ${worst.id}, ${fate}.` : `It ${fate}.` };
  }
  if (unknown > 0) {
    const title = unknown === cells.length ? "No coordinator reports" : `No word of ${counted(unknown, "cell")}`;
    return { tone: "unknown", title, detail: "If this lasts, run ris-backhaul doctor." };
  }
  const [suspect, unarmed] = [count(({ link }) => link === "suspect"), count(({ armed }) => !armed)];
  const whole = count(({ limit }) => limit === "none");
  return {
    tone: "good",
    title: suspect > 0 ? `No cut is confirmed, and ${suspect} of ${cells.length} are silent` : "Every cable is up",
    detail: `${whole} of ${counted(cells.length, "cell")} would survive a cut in full.${unarmed > 0 ? ` Unarmed: ${unarmed}.` : ""}`,
  };
}

export function shortfallOf({ stage, limit }: IncidentView): string | undefined {
  if (stage === "unreachable") return "Nobody hears the cell, so nothing is carried.";
  if (limit === null) return "It has no plan, for want of CSI or of an optimizer.";
  return limit === "none" ? undefined : `Limited by ${limit}: ${LIMIT_MEANINGS[limit]}.`;
}

/** The stages that it has reached, each with its time from the confirmed cut. */
export function timelineOf(incident: IncidentView): { stage: string; after: string }[] {
  const stages = {
    granted: incident.granted_at,
    "RIS held": incident.ris_held_at,
    recovered: incident.recovered_at,
    repaired: incident.repaired_at,
    restored: incident.restored_at,
  };
  return Object.entries(stages)
    .flatMap(([stage, at]) => (at === null ? [] : { stage, ms: Date.parse(at) - Date.parse(incident.detected_at) }))
    .sort((a, b) => a.ms - b.ms)
    .map(({ stage, ms }) => ({ stage, after: duration(ms) }));
}
