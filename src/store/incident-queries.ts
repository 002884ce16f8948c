// Finds incidents by their keys, so that a question about a few does not read the whole log.
import type { Incident } from "../model/incident.ts";
import { decodeIncident, INCIDENT_PREFIX, type OnUnreadable, readIncidents } from "./records.ts";
import type { Bucket, Store } from "./store.ts";

const READS_AT_ONCE = 100;

export interface IncidentFilter {
  readonly cell?: string;
  /** Only those that were detected at this wall time or later. */
  readonly sinceMs?: number;
  /** Only the latest so many. */
  readonly limit?: number;
}

/** An id starts with the time of detection, as in 20300131T220000123Z-cell-0. Any other key counts as the newest. */
function detectedAtMsOf(key: string): number {
  const parts = /\.(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)(\d{3})Z-/.exec(key)?.slice(1).map(Number);
  return parts ? Date.UTC(parts[0]!, parts[1]! - 1, ...parts.slice(2)) : Number.MAX_SAFE_INTEGER;
}

function passes({ cell, sinceMs = 0 }: IncidentFilter, incident: Incident): boolean {
  return incident.detectedAtMs >= sinceMs && (cell === undefined || incident.cell === cell);
}

async function readClosed(log: Bucket, filter: IncidentFilter, onUnreadable: OnUnreadable): Promise<Incident[]> {
  const { cell = "", sinceMs = 0, limit = Number.POSITIVE_INFINITY } = filter;
  const candidates = (await log.keys(INCIDENT_PREFIX))
    .map((key) => ({ key, atMs: detectedAtMsOf(key) }))
    .filter(({ key, atMs }) => atMs >= Math.floor(sinceMs) && key.includes(cell))
    .sort((a, b) => b.atMs - a.atMs || b.key.localeCompare(a.key));
  const found: Incident[] = [];
  for (let next = 0; next < candidates.length && found.length < limit; ) {
    const batch = candidates.slice(next, next + Math.min(READS_AT_ONCE, limit - found.length));
    next += batch.length;
    for (const entry of await Promise.all(batch.map(({ key }) => log.get(key)))) {
      const incident = entry && decodeIncident(entry, onUnreadable);
      if (incident && passes(filter, incident)) found.push(incident);
    }
  }
  return found;
}

/** Open and closed, oldest first. The state is read first, so that one which closes meanwhile is not missed. */
export async function listIncidents(
  { state, log }: Store,
  onUnreadable: OnUnreadable,
  filter: IncidentFilter = {},
): Promise<Incident[]> {
  const open = (await readIncidents(state, onUnreadable)).filter((incident) => passes(filter, incident));
  const closed = await readClosed(log, filter, onUnreadable);
  const latest = new Map([...open, ...closed].map((incident) => [incident.id, incident]));
  const inOrder = [...latest.values()].sort((a, b) => a.detectedAtMs - b.detectedAtMs || a.id.localeCompare(b.id));
  return filter.limit === undefined ? inOrder : inOrder.slice(-filter.limit);
}

export async function findIncident(
  { state, log }: Store,
  id: string,
  onUnreadable: OnUnreadable,
): Promise<Incident | undefined> {
  const key = `${INCIDENT_PREFIX}.${id}`;
  const open = await state.get(key);
  const entry = (await log.get(key)) ?? open;
  return entry && decodeIncident(entry, onUnreadable);
}
