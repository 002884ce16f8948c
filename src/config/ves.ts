import { z } from "zod";
import { nameSchema, section } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";

const text = z.string().min(1).max(256);

const source = z.strictObject({
  name: text,
  cell: nameSchema,
  interface: text.optional(),
  user: text.optional(),
  address: z.union([z.ipv4(), z.ipv6()], "must be an IP address").optional(),
  end: z.enum(["cell", "core"]).default("cell"),
});

export const ves = section({
  link_alarms: z
    .array(text)
    .max(100)
    .default(["lossOfSignal", "signalIsLost", "LOS", "lossOfFrame", "linkDown", "linkFailure"]),
  sources: z.array(source).max(LIMITS.cells).default([]),
});
