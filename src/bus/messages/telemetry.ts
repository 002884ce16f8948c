import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import { enumOf, wire } from "../codec.ts";
import { bytes, complexParts, counter, fraction, label, listOf, ms, name, rateBps } from "./fields.ts";

export const heartbeat = z.object({
  path: enumOf(wire.Path),
  cableReceives: z.boolean(),
  runningPlan: label,
  bootId: label,
  sequence: counter,
  periodMs: ms.positive().optional(),
});
export type Heartbeat = z.infer<typeof heartbeat>;

export const heard = z.object({ helper: name, heartbeat });

export const alarm = z.object({ source: label, raised: z.boolean() });
export type Alarm = z.infer<typeof alarm>;

export const link = enumOf(wire.Link);
export type Link = z.infer<typeof link>;

const linkState = z.object({
  cell: name,
  link,
  repaired: z.boolean().optional(),
  detectedBy: label.optional(),
  cutForMs: ms.optional(),
});
export type LinkState = z.infer<typeof linkState>;

export const linkStates = z.object({ cells: listOf(linkState, LIMITS.cells) });

export const load = z.object({
  loadBps: rateBps,
  downLoadBps: rateBps.optional(),
  source: label.optional(),
  validForMs: ms.optional(),
  ageMs: ms.optional(),
});
export type Load = z.infer<typeof load>;

const csiHeader = z.object({
  version: label.min(1),
  ageMs: ms,
  error: fraction,
  neighbours: listOf(name, LIMITS.neighbours),
  ris: label,
  rxAntennas: counter,
  txAntennas: counter,
  elements: counter,
  geometry: label.optional(),
});
export type CsiHeader = z.infer<typeof csiHeader>;

export const csiChunk = z.object({ cell: name, header: csiHeader, index: counter, data: bytes });
export type CsiChunk = z.infer<typeof csiChunk>;

export const csiWanted = z.object({ fresh: z.boolean().optional() });

export const pilots = z.object({
  version: label.min(1),
  patternId: label,
  neighbours: listOf(name, LIMITS.neighbours),
  gains: complexParts(LIMITS.neighbours * LIMITS.antennas ** 2),
  error: fraction,
});
export type Pilots = z.infer<typeof pilots>;

export const csiRequest = z.object({ version: label, optimizer: name });

const covariance = complexParts(LIMITS.antennas ** 2);

export const interference = z.object({ helper: name, all: covariance, distant: covariance });
export type Interference = z.infer<typeof interference>;

export const inputs = z.object({
  loadBps: rateBps,
  downLoadBps: rateBps.optional(),
  loadAgeMs: ms.optional(),
  csi: z.object({ version: label, ageMs: ms, geometry: label.optional() }).optional(),
  interference: listOf(interference, LIMITS.neighbours),
});
export type Inputs = z.infer<typeof inputs>;
