import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import { enumOf, wire } from "../codec.ts";
import { reading, states, stuck } from "./controller.ts";
import { counter, epoch, fence, fraction, label, listOf, ms, name, pattern, rateBps, sentence } from "./fields.ts";
import { grant, offers, plan } from "./plans.ts";
import { heartbeat, interference, pilots } from "./telemetry.ts";

/** A direct plan and a RIS plan, for the whole band and for a part of it. */
const plans = listOf(plan, 4);

export const cellCommand = z.object({
  fence,
  direct: plan.optional(),
  grant: grant.optional(),
  release: z.boolean().optional(),
  keepBack: fraction.optional(),
});
export type CellCommand = z.infer<typeof cellCommand>;

const capabilities = z.object({ maxSlots: counter.min(1), down: z.boolean(), forwards: z.boolean() });
export type Capabilities = z.infer<typeof capabilities>;

const delivery = z.object({
  plan: label,
  upBps: rateBps,
  downBps: rateBps,
  supportedBps: listOf(rateBps, LIMITS.slots * LIMITS.antennas),
});
export type Delivery = z.infer<typeof delivery>;

export const cellState = z.object({
  fence: fence.optional(),
  armedPlan: label,
  onAir: z.boolean(),
  grant: grant.optional(),
  capabilities: capabilities.optional(),
  delivery: delivery.optional(),
  fault: sentence.optional(),
});
export type CellState = z.infer<typeof cellState>;

export const beacon = z.object({
  heartbeat,
  offers,
  granted: z.boolean(),
  plan: plan.optional(),
  relays: listOf(name, LIMITS.neighbours).optional(),
});
export type Beacon = z.infer<typeof beacon>;

export const linkReport = z.object({
  helper: name,
  plan: label,
  streams: listOf(z.object({ slot: counter, supportedBps: rateBps }), LIMITS.slots),
  admittedBps: rateBps,
  admittedDownBps: rateBps,
  arrivedBps: rateBps.optional(),
  cableUp: z.boolean(),
  availableBps: rateBps.optional(),
  availableDownBps: rateBps.optional(),
});
export type LinkReport = z.infer<typeof linkReport>;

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

const goal = z.object({
  upBps: rateBps,
  downBps: rateBps,
  downSpareBps: listOf(rateBps, LIMITS.neighbours),
  maxSlots: counter.min(1).max(LIMITS.slots),
});
export type Goal = z.infer<typeof goal>;

export const basis = z.object({
  csiVersion: label,
  csiAgeMs: ms,
  spareBps: listOf(rateBps, LIMITS.neighbours),
  interference: listOf(interference, LIMITS.neighbours),
  bandCount: counter.min(1).max(LIMITS.cells),
  pattern: pattern.optional(),
  states,
  stuck,
  neighbours: listOf(name, LIMITS.neighbours).optional(),
  goal: goal.optional(),
  pilots: pilots.optional(),
  pilotPattern: pattern.optional(),
  radioId: label.optional(),
});
export type Basis = z.infer<typeof basis>;

export const solveRequest = z.object({
  incident: z.boolean(),
  basis,
  incumbents: plans,
  scope: enumOf(wire.Scope).optional(),
  fence: fence.optional(),
});
export type SolveRequest = z.infer<typeof solveRequest>;

export const solved = z.object({ basis, plans, fence: fence.optional(), csiMisfit: fraction.optional() });
export type Solved = z.infer<typeof solved>;

export const leader = z.object({ epoch, resigning: z.boolean() });
export type Leader = z.infer<typeof leader>;

export const policyUpdate = z.object({
  priorities: listOf(z.object({ cell: name, priority: z.int() }), LIMITS.cells),
  keepBack: z.number().min(0).max(1).optional(),
  borrowRis: z.boolean().optional(),
  surfaces: listOf(z.object({ ris: name, borrow: z.boolean() }), LIMITS.cells),
  inMaintenance: listOf(name, LIMITS.cells),
  drained: listOf(name, LIMITS.cells).optional(),
});
export type PolicyUpdate = z.infer<typeof policyUpdate>;
