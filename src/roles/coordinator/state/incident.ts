import type { Link } from "../../../bus/messages/telemetry.ts";
import type { BothWays } from "../../../model/direction.ts";
import {
  deliveredShare,
  demandOf,
  grantedShare,
  type Incident,
  type Limit,
  type Stage,
} from "../../../model/incident.ts";
import { type Grant, offeredBps, offersOf, planBps } from "../../../model/plan.ts";
import { type CellView, deliveredOf, demandOf as demandOfCell } from "./cell-view.ts";
import { withChange } from "./history.ts";

/** What is known of a cut cell at one moment. */
export interface Facts {
  readonly link: Link;
  /** The cable works, and the detector waits to restore. */
  readonly repaired: boolean;
  /** The cell says that its traffic is off the cable. */
  readonly onAir: boolean;
  /** The cell has applied a settled grant and, if it has demand, something is granted and not known to be lost. */
  readonly carrying: boolean;
  /** The RIS that says it is held for this cell, if one does. */
  readonly heldRis: string | undefined;
  readonly demandBps: BothWays;
  /** Absent where nothing is measured. */
  readonly deliveredBps: BothWays | undefined;
}

/** What the allocation has made of the facts, and why it was looked at again. */
export interface Decision {
  readonly grant: Grant | undefined;
  readonly limit: Limit | undefined;
  readonly cause: string;
}

const SLOW_RECOVERY_MS = 1000;

export function factsOf(view: CellView): Facts {
  const { cell, link, state, ris } = view;
  const demandBps = demandOfCell(view);
  const deliveredBps = deliveredOf(view);
  const some = (bps: BothWays): boolean => bps.up + bps.down > 0;
  const arrives = some(planBps(state?.grant?.plan)) && (deliveredBps === undefined || some(deliveredBps));
  const runsGrant = Boolean(state?.grant?.settled) && state?.grant?.purpose !== "drill" && !state?.fault;
  return {
    link: link!.link,
    repaired: link!.repaired ?? false,
    onAir: state?.onAir ?? false,
    carrying: runsGrant && (arrives || !some(demandBps)),
    // Nobody waits for a RIS that cannot be reached. It is told its day pattern for as long as it takes.
    heldRis: ris?.reading?.holder === cell.id && (link!.link === "cut" || ris.reachable) ? cell.ris : undefined,
    demandBps,
    deliveredBps,
  };
}

/** Until something is granted, the record holds what the cell gets through by itself, as far as that is measured. */
export function openIncident(view: CellView, atMs: number): Incident {
  const cell = view.cell.id;
  const id = `${new Date(atMs).toISOString().replace(/[-:.]/g, "")}-${cell}`;
  const figures = carried(factsOf(view), undefined, undefined);
  return { id, cell, stage: "recovering", detectedAtMs: atMs, detectedBy: view.link?.detectedBy, ...figures };
}

/** The stage follows from the facts alone, so a new leader finds the same one. Restoring undoes the steps in reverse. */
function stageOf({ link, onAir, carrying, heldRis }: Facts): Stage {
  if (link === "unreachable") return "unreachable";
  if (link === "cut") return carrying ? "recovered" : "recovering";
  if (onAir) return "returning";
  return heldRis === undefined ? "restored" : "releasing";
}

/** Every change to an incident's record passes through here. `atMs` is on the incident's own clock. */
export function advance(incident: Incident, facts: Facts, decision: Decision, atMs: number): Incident {
  const stage = stageOf(facts);
  const first = (knownMs: number | undefined, now: boolean): number | undefined => knownMs ?? (now ? atMs : undefined);
  const stillDown = facts.link === "unreachable" || (facts.link === "cut" && !facts.repaired);
  const advanced: Incident = {
    ...incident,
    ...(facts.link === "cut" && carried(facts, decision.grant, decision.limit)),
    ...(facts.link === "unreachable" && incident.verified && { deliveredBps: 0, deliveredDownBps: 0 }),
    stage,
    grantedAtMs: first(incident.grantedAtMs, decision.grant !== undefined),
    risHeldAtMs: first(incident.risHeldAtMs, facts.heldRis !== undefined),
    recoveredAtMs: first(incident.recoveredAtMs, stage === "recovered"),
    repairedAtMs: stillDown ? undefined : (incident.repairedAtMs ?? atMs),
    restoredAtMs: stage === "restored" ? atMs : undefined,
    ...(stage === "restored" && finalWorst(incident)),
  };
  return withChange(advanced, decision.cause, atMs);
}

/** The worst leaves out the first moment of a cut and the mean does not, so a steady incident's mean is the lower. */
function finalWorst({ worstSurvivability: worst, meanSurvivability: mean = 1 }: Incident): Partial<Incident> {
  return worst === undefined ? {} : { worstSurvivability: Math.min(worst, mean) };
}

type Figures = Omit<Incident, "id" | "cell" | "stage" | "detectedAtMs">;

function carried(facts: Facts, grant: Grant | undefined, limit: Limit | undefined): Figures {
  const { demandBps, heldRis, onAir, repaired } = facts;
  // A cell whose plan carries nothing goes back to a repaired cable without waiting, and then loses nothing.
  const deliveredBps = repaired && !onAir ? demandBps : facts.deliveredBps;
  return {
    demandBps: demandBps.up,
    downDemandBps: demandBps.down,
    helpers: offersOf(grant?.plan),
    ris: heldRis ?? "",
    limit,
    deliveredBps: deliveredBps?.up,
    deliveredDownBps: deliveredBps?.down,
    verified: facts.deliveredBps !== undefined,
  };
}

/** Adds the time since the record was last summed, at the figures that it holds, to its worst, its mean and its losses. */
export function summedTo(incident: Incident, atMs: number): Incident {
  const { stage, detectedAtMs, updatedAtMs = detectedAtMs, meanSurvivability = 0, lostBits = 0 } = incident;
  const elapsedMs = atMs - updatedAtMs;
  if (elapsedMs <= 0) return { ...incident, updatedAtMs };
  if (stage === "returning" || stage === "releasing") return { ...incident, updatedAtMs: atMs };

  const share = deliveredShare(incident) ?? grantedShare(incident);
  // Every cut begins with a moment of nothing, which would make the worst of every incident zero. So the worst starts
  // afresh at the first recovery, unless that has taken long enough to count.
  const { recoveredAtMs = atMs, worstSurvivability = 1 } = incident;
  const startsAfresh = updatedAtMs <= recoveredAtMs && recoveredAtMs - detectedAtMs < SLOW_RECOVERY_MS;
  return {
    ...incident,
    worstSurvivability: startsAfresh ? share : Math.min(worstSurvivability, share),
    meanSurvivability: Math.min(
      1,
      (meanSurvivability * (updatedAtMs - detectedAtMs) + share * elapsedMs) / (atMs - detectedAtMs),
    ),
    lostBits: lostBits + (lostBps(incident) * elapsedMs) / 1000,
    updatedAtMs: atMs,
  };
}

function lostBps(incident: Incident): number {
  const { up, down } = demandOf(incident);
  if (incident.stage === "unreachable") return up + down;
  const granted = offeredBps(incident.helpers);
  const { deliveredBps = granted.up, deliveredDownBps = granted.down } = incident;
  return Math.max(0, up - deliveredBps) + Math.max(0, down - deliveredDownBps);
}
