import { z } from "zod";
import { LIMITS } from "../../model/limits.ts";
import { counter, fence, label, listOf, ms, pattern } from "./fields.ts";

const part = z.number().min(-10).max(10);

export const states = listOf(z.object({ re: part, im: part }), LIMITS.states);
export type StateTable = z.infer<typeof states>;

export const stuck = listOf(z.object({ element: counter, state: counter }), LIMITS.elements);

export const reading = z.object({
  pattern,
  verified: z.boolean(),
  dayPattern: pattern,
  holder: label,
  fence: fence.optional(),
});
export type Reading = z.infer<typeof reading>;

export const description = z.object({
  elements: counter,
  stateCount: counter,
  states,
  stuck,
  switchMs: ms,
  columns: counter.optional(),
});
export type Description = z.infer<typeof description>;

export const surfaceRequest = z.object({ ris: label });
export const holdRequest = z.object({ ris: label, fence, holder: label.min(1), pattern });
export const releaseRequest = z.object({ ris: label, fence });
export const setDayPatternRequest = z.object({ ris: label, pattern });

export const readResponse = z.object({ reading });
export const outcome = z.object({ reading, refused: z.boolean() });
export type Outcome = z.infer<typeof outcome>;
