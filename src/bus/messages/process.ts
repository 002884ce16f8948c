import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import { counter, label, listOf, sentence } from "./fields.ts";

export const processState = z.object({
  roles: listOf(label, 16),
  host: label,
  config: label,
  file: label,
  pushed: z.boolean(),
  lastPush: counter,
  refusal: sentence.optional(),
  needsRestart: listOf(label, 32),
});
export type ProcessState = z.infer<typeof processState>;

export const configPush = z.object({ serial: counter, replaces: listOf(label, LIMITS.cells), json: z.string() });
export type ConfigPush = z.infer<typeof configPush>;
