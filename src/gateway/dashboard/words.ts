// What the page and `status` both say.
import type { BothWays } from "../../model/direction.ts";
import { LIMIT_MEANINGS } from "../../radio/limit.ts";
import { counted, duration } from "../../support/text.ts";
import type { Rates } from "./update.ts";
import type { CellView, ClusterView, IncidentView, Traffic } from "./view.ts";

/** Rounded down, so that 100% means all of it. */
export function share(ratio: number | null): string {
  return ratio === null ? "–" : `${Math.floor(100 * ratio + 1e-3)}%`;
}

/** Whether a share is known, and is shown as less than 100%. */
export function fallsShort(ratio: number | null): boolean {
  return ratio !== null && share(ratio) !== "100%";
}

export function megabits(rateBps: number): string {
  return (rateBps / 1e6).toFixed(rateBps > 0 && rateBps < 1e7 ? 1 : 0);
}

/** Up, and then down where there is any. */
export function megabitsBothWays(upBps: number, downBps: number): string {
  return downBps > 0 ? `↑${megabits(upBps)} ↓${megabits(downBps)}` : megabits(upBps);
}

/** Coarse, so that it seldom changes. */
function age(ms: number | null, absent: string): string {
  if (ms === null) return absent;
  if (ms < 5000) return "< 5 s";
  if (ms < 60_000) return `${5 * Math.floor(ms / 5000)} s`;
  return ms < 7_200_000 ? `${Math.floor(ms / 60_000)} min` : duration(ms);
}

export function ratesOf(traffic: Traffic): BothWays<Rates> {
  return {
    up: [traffic.demand_bps, traffic.granted_bps, traffic.delivered_bps],
    down: [traffic.down_demand_bps, traffic.granted_down_bps, traffic.delivered_down_bps],
  };
}

/** An open incident's traffic at present. Its own figures are those of its latest grant, which may have ended. */
export function trafficNow(incident: IncidentView, cell: CellView | undefined): Traffic {
  if (incident.stage !== "unreachable") return cell?.air && cell.air.purpose !== "drill" ? cell.air : incident;
  const nothingGranted = { granted_bps: 0, granted_down_bps: 0, survivability: 0, helpers: [] };
  return {
    ...incident,
    ...nothingGranted,
    delivered_bps: null,
    delivered_down_bps: null,
    delivered_survivability: null,
  };
}

/** The share of the users' traffic that receivers measure on the air. A drill's probes are not that. */
function deliveredShareOf({ air }: CellView): number | null {
  return air && air.purpose !== "drill" ? air.delivered_survivability : null;
}

/** Its cable is out of use, and not because somebody drained it. */
export function isDown({ link, drain }: CellView): boolean {
  return link === "unreachable" || (link === "cut" && drain === null);
}

/** Nothing has been heard from it for a few heartbeats, and no neighbour has confirmed a cut. */
export function isSilent({ link, drain }: CellView): boolean {
  return link === "suspect" && drain === null;
}

/** The cable's state in a word. */
export function linkWord({ link, repaired }: CellView): string {
  if (repaired) return "repaired";
  return link === "suspect" ? "silent" : link;
}

function stateOf(cell: CellView): string {
  const notes = [
    cell.drain && "drained",
    cell.air?.purpose === "drill" ? "in a drill" : cell.drill?.passed === false && "drill failed",
    cell.fault ? "faulty" : cell.link === "up" && !cell.armed && "unarmed",
    cell.in_maintenance && "in maintenance",
  ];
  return [linkWord(cell), ...notes].filter(Boolean).join(", ");
}

type CellWords = Readonly<
  Record<"state" | "limit" | "demand" | "survives" | "delivered" | "withoutRis" | "loadAge" | "csiAge", string>
>;

/** A cell's row in a table. */
export function wordsOf(cell: CellView): CellWords {
  const delivered = deliveredShareOf(cell);
  const isOffCable = cell.link === "cut" || cell.drain !== null;
  return {
    state: stateOf(cell),
    limit: cell.limit ?? "–",
    demand: cell.demand_bps === null ? "–" : megabitsBothWays(cell.demand_bps, cell.down_demand_bps ?? 0),
    survives: share(cell.survivability),
    delivered: delivered === null && isOffCable ? "unverified" : share(delivered),
    withoutRis: share(cell.survivability_no_ris),
    loadAge: age(cell.load_age_ms, cell.link === "unknown" ? "–" : "config"),
    csiAge: age(cell.csi_age_ms, cell.link === "unknown" ? "–" : "none"),
  };
}

function urgencyOf(cell: CellView): number {
  if (isDown(cell)) return cell.repaired ? 1 : 3;
  return isSilent(cell) ? 2 : 0;
}

/** Those that are down or silent, and then those that keep least: as measured where it is, and otherwise as planned. */
export function weakestFirst(cells: readonly CellView[]): CellView[] {
  const kept = (cell: CellView): number => deliveredShareOf(cell) ?? cell.survivability ?? -1;
  return cells.toSorted((a, b) => urgencyOf(b) - urgencyOf(a) || kept(a) - kept(b));
}

export interface Headline {
  readonly tone: "good" | "warn" | "bad" | "unknown";
  readonly title: string;
  readonly detail: string;
}

function sentences(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** "cell-3 is drained", or "4 cells are drained". */
function whichAre(cells: readonly CellView[], state: string): string {
  return cells.length === 1 ? `${cells[0]!.id} is ${state}` : `${cells.length} cells are ${state}`;
}

/** How a cell that is off its cable fares, to follow its name. */
function fateOf(cell: CellView): string {
  if (cell.link === "unreachable") return "is heard by nobody, and carries nothing.";
  const delivered = deliveredShareOf(cell);
  const measured = delivered === null ? "Delivery is unverified." : `${share(delivered)} is delivered.`;
  return `is granted ${share(cell.survivability)} of its demand. ${measured}`;
}

function cutHeadline(down: readonly CellView[], silent: readonly CellView[]): Headline {
  const worst = down[0]!;
  const alone = down.length === 1;
  const fate = `${alone ? "It" : `The worst, ${worst.id},`} ${fateOf(worst)}`;
  const detail = sentences(fate, silent.length > 0 && `Also, ${whichAre(silent, "silent")}.`);
  if (!worst.repaired) {
    return { tone: "bad", title: whichAre(down, alone ? worst.link : "off their cables"), detail };
  }
  const waiting = alone ? "repaired, and waits to return" : "repaired, and wait to return";
  return { tone: silent.length > 1 ? "bad" : "warn", title: whichAre(down, waiting), detail };
}

function silenceHeadline(silent: readonly CellView[]): Headline {
  const detail = "No cut is confirmed. A cable, a cell or the bus may have failed.";
  return { tone: silent.length > 1 ? "bad" : "warn", title: whichAre(silent, "silent"), detail };
}

function unknownHeadline(unknown: readonly CellView[], { cells, incidents }: ClusterView): Headline {
  const title =
    unknown.length === cells.length ? "No coordinator reports" : `No word of ${counted(unknown.length, "cell")}`;
  const open = incidents.filter((incident) => incident.open);
  const lastKnown = open.length === 1 ? `${open[0]!.cell} had an open incident` : `${open.length} incidents were open`;
  const detail = sentences(
    open.length > 0 && `When last reported, ${lastKnown}.`,
    "If this lasts, run ris-backhaul doctor.",
  );
  return { tone: open.length > 0 ? "bad" : "unknown", title, detail };
}

/** No cell is down or silent. `ranked` is weakest first. */
function calmHeadline(ranked: readonly CellView[], observing: boolean): Headline {
  const drained = ranked.filter(({ drain }) => drain !== null);
  const failed = ranked.filter(({ drill }) => drill?.passed === false);
  const faulty = ranked.filter(({ fault }) => fault !== null);
  const unarmed = ranked.filter(({ armed }) => !armed).length;
  const whole = ranked.filter(({ limit }) => limit === "none").length;
  const weakest = ranked.find(({ survivability }) => fallsShort(survivability));
  const outlook = sentences(
    weakest !== undefined && `The weakest, ${weakest.id}, would keep ${share(weakest.survivability)}.`,
    `${whole} of ${counted(ranked.length, "cell")} would survive a cut in full.`,
  );
  const detail = sentences(
    drained.length > 0
      ? `${drained.length > 1 ? `The worst, ${drained[0]!.id},` : "It"} ${fateOf(drained[0]!)}`
      : outlook,
    failed.length > 0 && `Failed drills: ${failed.length}.`,
    faulty.length > 0 && `Faulty: ${faulty.length}.`,
    unarmed > 0 && `Unarmed: ${unarmed}.`,
  );
  // An observing coordinator arms nobody, so there that is no cause for a warning.
  const tone = drained.length + failed.length + faulty.length + (observing ? 0 : unarmed) > 0 ? "warn" : "good";
  return { tone, title: drained.length > 0 ? whichAre(drained, "drained") : "Every cable is up", detail };
}

/** The one thing that most needs saying. */
export function headlineOf(view: ClusterView): Headline {
  const ranked = weakestFirst(view.cells);
  const down = ranked.filter(isDown);
  const silent = ranked.filter(isSilent);
  const unknown = ranked.filter(({ link }) => link === "unknown");
  if (down.length > 0) return cutHeadline(down, silent);
  if (silent.length > 0) return silenceHeadline(silent);
  return unknown.length > 0 ? unknownHeadline(unknown, view) : calmHeadline(ranked, view.observing);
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
