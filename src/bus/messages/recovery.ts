import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import type { Grant, LivePlan } from "../../model/plan.ts";
import { LIMIT_KINDS } from "../../radio/limit.ts";
import { reading, states, stuck } from "./controller.ts";
import { counter, epoch, fence, label, listOf, ms, name, pattern, rateBps } from "./fields.ts";
import { heartbeat, interference, link } from "./telemetry.ts";

const precoder = listOf(z.number().min(-1e6).max(1e6), 2 * LIMITS.antennas);

const plan: z.ZodType<LivePlan> = z.object({
  id: label.min(1),
  helpers: listOf(z.object({ cell: name, rateBps, precoder }), LIMITS.antennas),
  band: z.object({ index: counter, count: counter }).refine(({ index, count }) => index < count, "lies outside itself"),
  patternId: label,
  pattern: pattern.optional(),
});

/** A direct plan and a RIS plan, for the whole band and for a part of it. */
const plans = listOf(plan, 4);

const grant: z.ZodType<Grant> = z.object({ plan, settled: z.boolean() });

const offers = listOf(z.object({ helper: name, rateBps }), LIMITS.antennas);

export const cellCommand = z.object({
  fence,
  direct: plan.optional(),
  grant: grant.optional(),
  release: z.boolean().optional(),
});
export type CellCommand = z.infer<typeof cellCommand>;

export const cellState = z.object({
  fence: fence.optional(),
  armedPlan: label,
  onAir: z.boolean(),
  grant: grant.optional(),
});
export type CellState = z.infer<typeof cellState>;

export const beacon = z.object({ heartbeat, offers, granted: z.boolean() });
export type Beacon = z.infer<typeof beacon>;

export const risCommand = z
  .object({ fence, hold: z.object({ holder: name, pattern }).optional(), release: z.boolean().optional() })
  .refine(({ hold, release }) => hold !== undefined || release === true, "neither holds nor releases");
export type RisCommand = z.infer<typeof risCommand>;

export const risState = z.object({
  reachable: z.boolean(),
  reading: reading.optional(),
  readingAgeMs: ms,
  actuator: label,
  states,
  stuck,
});
export type RisState = z.infer<typeof risState>;

const basis = z.object({
  csiVersion: label,
  csiAgeMs: ms,
  spareBps: listOf(rateBps, LIMITS.neighbours),
  interference: listOf(interference, LIMITS.neighbours),
  bandCount: counter.min(1).max(LIMITS.cells),
  pattern: pattern.optional(),
  states,
  stuck,
});
export type Basis = z.infer<typeof basis>;

export const solveRequest = z.object({ incident: z.boolean(), basis, incumbents: plans });
export type SolveRequest = z.infer<typeof solveRequest>;

export const solved = z.object({ basis, plans });
export type Solved = z.infer<typeof solved>;

export const leader = z.object({ epoch, resigning: z.boolean() });
export type Leader = z.infer<typeof leader>;

export const policyUpdate = z.object({
  priorities: listOf(z.object({ cell: name, priority: z.int() }), LIMITS.cells),
  keepBack: z.number().min(0).max(1).optional(),
  borrowRis: z.boolean().optional(),
  surfaces: listOf(z.object({ ris: name, borrow: z.boolean() }), LIMITS.cells),
  inMaintenance: listOf(name, LIMITS.cells),
});
export type PolicyUpdate = z.infer<typeof policyUpdate>;

const limit = z.enum(LIMIT_KINDS).optional();

export const incident = z.object({
  id: z.string().regex(/^[\w-]{1,128}$/),
  cell: name,
  stage: z.enum(["recovering", "recovered", "unreachable", "returning", "releasing", "restored"]),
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
});
export type Incident = z.infer<typeof incident>;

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
});
export type CellStatus = z.infer<typeof cellStatus>;
