import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import { counter, fraction, label, listOf, name, rateBps, sentence } from "./fields.ts";

export const route = z.object({
  bootId: label,
  sequence: counter,
  hops: listOf(z.object({ helper: name, downBps: rateBps }), LIMITS.neighbours),
  probesOnly: z.boolean(),
  onAir: z.boolean(),
});
export type Route = z.infer<typeof route>;

export const routerState = z.object({
  fault: sentence,
  probesArriving: fraction.optional(),
  sequence: counter.optional(),
});
export type RouterState = z.infer<typeof routerState>;
