// What a RIS controller keeps across restarts: its day pattern. A held pattern is not saved, since the actuator sends
// it again.
import { existsSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname } from "node:path";
import { z } from "zod";
import { LIMITS } from "../model/limits.ts";
import { type Pattern, patternFault } from "../model/pattern.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { check } from "../support/schema-issue.ts";
import { readText } from "./read.ts";
import { writeWhole } from "./write.ts";

const STATE_VERSION = 1;
const MAX_BYTES = 2 ** 20;

const schema = z.object({
  version: z.literal(STATE_VERSION, { error: `must be ${STATE_VERSION}, which is the one this release reads` }),
  day_pattern: z.array(z.int().min(0).lt(LIMITS.states)),
});

/** Undefined if there is no file yet. A file that cannot be used is an error, so that it is never written over. */
export async function readDayPattern(path: string, elements: number, stateCount: number): Promise<Pattern | undefined> {
  if (!existsSync(path)) return undefined;
  const text = await readText(path, MAX_BYTES);
  try {
    const pattern = Uint8Array.from(check(schema, JSON.parse(text)).day_pattern);
    const fault = patternFault(pattern, elements, stateCount);
    if (fault !== undefined) throw new InputError(fault);
    return pattern;
  } catch (error) {
    const cause = error instanceof SyntaxError ? "it is not JSON" : messageOf(error);
    throw new InputError(`cannot use the state file ${path}: ${cause}. Move it away, or name another with --state.`);
  }
}

/** Resolves once the pattern would outlast a power cut. */
export async function writeDayPattern(path: string, pattern: Pattern): Promise<void> {
  await writeWhole(path, `${JSON.stringify({ version: STATE_VERSION, day_pattern: [...pattern] })}\n`);
  const folder = await open(dirname(path));
  await folder.sync().finally(() => folder.close());
}
