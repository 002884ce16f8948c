import { z } from "zod";
import { nameSchema, section } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";

const text = z.string().min(1).max(256);

export const ves = section({
  link_alarms: z
    .array(text)
    .max(100)
    .default(["lossOfSignal", "signalIsLost", "LOS", "lossOfFrame", "linkDown", "linkFailure"]),
  sources: z
    .array(z.strictObject({ name: text, cell: nameSchema, interface: text.optional() }))
    .max(LIMITS.cells)
    .default([]),
});
