import { z } from "zod";
import { nameSchema, section } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";

/** An S-NSSAI. */
const slice = z.strictObject({ sst: z.int().min(0).max(255), sd: z.int().min(0).max(0xff_ffff).optional() });
export type Slice = z.infer<typeof slice>;

/** RMR carries a node's name in 32 bytes. */
const e2Node = z.strictObject({ name: z.string().min(1).max(32), cell: nameSchema, slice: slice.default({ sst: 1 }) });

export const e2 = section({
  period_ms: z.int().min(10).max(3_600_000).default(1000),
  nodes: z.preprocess((value) => value ?? [], z.array(e2Node).max(LIMITS.cells)),
});
