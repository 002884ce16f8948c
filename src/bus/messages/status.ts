import { z } from "zod";
import { carriedShare } from "../../model/direction.ts";
import { demandOf, type Incident, MAX_HISTORY } from "../../model/incident.ts";
import { LIMITS } from "../../model/limits.ts";
import { offeredBps } from "../../model/plan.ts";
import { enumOf, wire } from "../codec.ts";
import { fraction, label, listOf, ms, name, rateBps, sentence } from "./fields.ts";
import { direction, drain, offers, purpose } from "./plans.ts";
import { link } from "./telemetry.ts";

const limit = enumOf(wire.Limit).optional();
const stage = enumOf(wire.Stage);
const helperNames = listOf(name, LIMITS.neighbours);

const change = z.object({
  atMs: ms,
  cause: label,
  stage,
  granted: fraction,
  delivered: fraction.optional(),
  helpers: helperNames,
  ris: label,
});

export const incident = z.object({
  id: z.string().regex(/^[\w-]{1,128}$/),
  cell: name,
  stage,
  detectedAtMs: ms,
  grantedAtMs: ms.optional(),
  risHeldAtMs: ms.optional(),
  recoveredAtMs: ms.optional(),
  repairedAtMs: ms.optional(),
  restoredAtMs: ms.optional(),
  demandBps: rateBps,
  helpers: offers,
  ris: label,
  limit,
  downDemandBps: rateBps.optional(),
  deliveredBps: rateBps.optional(),
  deliveredDownBps: rateBps.optional(),
  verified: z.boolean().optional(),
  detectedBy: label.optional(),
  worstSurvivability: fraction.optional(),
  meanSurvivability: fraction.optional(),
  lostBits: z.number().min(0).optional(),
  updatedAtMs: ms.optional(),
  history: listOf(change, MAX_HISTORY)
    .transform((changes) => (changes.length > 0 ? changes : undefined))
    .optional(),
}) satisfies z.ZodType<Incident>;

const airStatus = z.object({
  slots: listOf(z.object({ direction, share: fraction, helpers: helperNames }), LIMITS.slots),
  granted: offers,
  deliveredBps: rateBps.optional(),
  deliveredDownBps: rateBps.optional(),
  purpose: purpose.optional(),
});
export type AirStatus = z.infer<typeof airStatus>;

const drill = z.object({ atMs: ms, failure: sentence, plannedBps: rateBps, deliveredBps: rateBps.optional() });
export type Drill = z.infer<typeof drill>;

export const cellStatus = z.object({
  link,
  demandBps: rateBps,
  armed: z.boolean(),
  directBps: rateBps.optional(),
  risBps: rateBps.optional(),
  loadAgeMs: ms.optional(),
  csiAgeMs: ms.optional(),
  incident: incident.optional(),
  limit,
  inMaintenance: z.boolean(),
  observing: z.boolean(),
  downDemandBps: rateBps.optional(),
  directDownBps: rateBps.optional(),
  risDownBps: rateBps.optional(),
  air: airStatus.optional(),
  fault: sentence.optional(),
  drain: drain.optional(),
  drill: drill.optional(),
  drainLeftMs: ms.optional(),
});
export type CellStatus = z.infer<typeof cellStatus>;

/** The share of a cell's demand that arrives over the air, or that is granted where nothing measures it. */
export function shareOnAir(status: CellStatus): number {
  const { granted = [], deliveredBps: up, deliveredDownBps: down = 0 } = status.air ?? {};
  return carriedShare(up === undefined ? offeredBps(granted) : { up, down }, demandOf(status));
}
