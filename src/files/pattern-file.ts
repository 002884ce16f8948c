import { z } from "zod";
import { LIMITS } from "../model/limits.ts";
import { type Pattern, patternFault } from "../model/pattern.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { patternOfHex } from "./pattern-file-hex.ts";
import { patternOfRows, type Shape } from "./pattern-file-rows.ts";
import { readText } from "./read.ts";

const MAX_BYTES = 4 * 2 ** 20;

/** The part of a plan that a surface needs. MATLAB's jsonencode writes null as [], and a list of one as its item. */
const planSchema = z.object({
  ris: z.unknown(),
  bits: z.preprocess((value) => (Array.isArray(value) ? value[0] : value), z.number().nullish()),
});
const statesSchema = z.object({
  states: z.preprocess((value) => [value].flat(), z.array(z.int().min(0).lt(LIMITS.states))),
});

function parsePlan(text: string): z.infer<typeof planSchema> {
  try {
    return planSchema.parse(JSON.parse(text));
  } catch (error) {
    const cause =
      error instanceof SyntaxError ? messageOf(error).replace(/\p{C}/gu, " ") : "ris or bits is missing or wrong";
    throw new InputError(`it is not a plan: ${cause}. Give one as \`solve --out\` saves it`);
  }
}

function patternOfPlan(text: string, { elements, stateCount }: Shape): Pattern {
  const { ris, bits } = parsePlan(text);
  const surfaceBits = Math.log2(stateCount);
  const advice = `Solve again with ${Number.isInteger(surfaceBits) ? `--bits ${surfaceBits}, or with ` : ""}the surface's states in the problem`;
  // Rounding the phases here would give a pattern for which the plan's precoders were not made.
  if (Object.hasOwn(Object(ris), "phases_rad")) {
    throw new InputError(`the plan takes any phase, and the surface has ${stateCount} states. ${advice}`);
  }
  const states = statesSchema.safeParse(ris).data?.states;
  if (!states) throw new InputError("the plan has no list of whole numbers at ris.states. Solve it with a RIS");
  if (typeof bits === "number" && bits !== surfaceBits) {
    throw new InputError(`the plan is for ${2 ** bits} states, and the surface has ${stateCount}. ${advice}`);
  }
  const pattern = Uint8Array.from(states);
  const fault = patternFault(pattern, elements, stateCount);
  if (fault !== undefined) throw new InputError(`${fault}. Solve a problem that was made for this surface`);
  return pattern;
}

/** Reads a plan, hex, or rows of digits as a pattern for a surface of this shape. */
export async function readPattern(path: string, shape: Shape): Promise<Pattern> {
  // Text that is pasted from a page or a chat brings wide digits and code fences.
  const text = (await readText(path, MAX_BYTES)).normalize("NFKC").replace(/^```.*/gm, "");
  try {
    if (text.includes("\0")) throw new InputError("it is not text. Save it as CSV, or as plain rows of digits");
    if (/^\s*\{\s*["}]/.test(text)) return patternOfPlan(text.trim(), shape);
    return patternOfHex(text, shape) ?? patternOfRows(text, shape);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}.`) : error;
  }
}
