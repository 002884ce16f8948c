import { z } from "zod";
import { enumOf, wire } from "../codec.ts";
import { label, ms, rateBps, sentence } from "./fields.ts";

export const operation = z.object({
  id: label.min(1),
  kind: enumOf(wire.OperationKind),
  force: z.boolean(),
  forMs: ms.optional(),
});
export type Operation = z.infer<typeof operation>;

export const operationResult = z.object({
  id: label.min(1),
  failure: sentence,
  plannedBps: rateBps,
  deliveredBps: rateBps.optional(),
});
export type OperationResult = z.infer<typeof operationResult>;
