import type { Link } from "../../../bus/messages/telemetry.ts";
import type { Incident } from "../../../model/incident.ts";
import { type Grant, offersOf } from "../../../model/plan.ts";

/** What is known of a cut cell at one moment. */
export interface Facts {
  readonly link: Link;
  /** The cable works, and the detector waits to restore. */
  readonly repaired: boolean;
  /** The cell says that its traffic is off the cable. */
  readonly onAir: boolean;
  /** The cell says that it runs a settled grant. */
  readonly settled: boolean;
  /** The RIS that says it is held for this cell, if one does. */
  readonly heldRis: string | undefined;
  readonly demandBps: number;
}

/** What the allocation has made of it. Both are absent for a cell with no plan. */
export interface Decision {
  readonly grant: Grant | undefined;
  readonly limit: Incident["limit"];
}

export function openIncident(cell: string, wallMs: number): Incident {
  const id = `${new Date(wallMs).toISOString().replace(/[-:.]/g, "")}-${cell}`;
  return { id, cell, stage: "recovering", detectedAtMs: wallMs, demandBps: 0, helpers: [], ris: "" };
}

/** The stage follows from the facts alone, so a new leader finds the same one. Restoring undoes the steps in reverse. */
export function stageOf({ link, onAir, settled, heldRis }: Facts): Incident["stage"] {
  if (link === "unreachable") return "unreachable";
  if (link === "cut") return settled ? "recovered" : "recovering";
  if (onAir) return "returning";
  return heldRis === undefined ? "restored" : "releasing";
}

/** A returning cell keeps its spare and its RIS until it says that it has left the air. */
export function holdsGrant(stage: Incident["stage"]): boolean {
  return stage === "recovering" || stage === "recovered" || stage === "returning";
}

/** Every change to an incident's record passes through here. */
export function advance(incident: Incident, facts: Facts, { grant, limit }: Decision, wallMs: number): Incident {
  const stage = stageOf(facts);
  const first = (atMs: number | undefined, now: boolean): number | undefined => atMs ?? (now ? wallMs : undefined);
  const stillDown = facts.link === "unreachable" || (facts.link === "cut" && !facts.repaired);
  const carried = { demandBps: facts.demandBps, helpers: offersOf(grant?.plan), ris: facts.heldRis ?? "", limit };
  return {
    ...incident,
    ...(facts.link === "cut" && carried),
    stage,
    grantedAtMs: first(incident.grantedAtMs, grant !== undefined),
    risHeldAtMs: first(incident.risHeldAtMs, facts.heldRis !== undefined),
    recoveredAtMs: first(incident.recoveredAtMs, stage === "recovered"),
    repairedAtMs: stillDown ? undefined : (incident.repairedAtMs ?? wallMs),
    restoredAtMs: stage === "restored" ? wallMs : undefined,
  };
}
