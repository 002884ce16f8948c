import { z } from "zod";
import { LIMITS } from "../model/limits.ts";
import type { ClaimedPlan } from "../radio/evaluate-plan.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { readText } from "./read.ts";

const MAX_FILE_BYTES = 16 * 2 ** 20;

const number = z.number("a finite number");

/** MATLAB's jsonencode writes a list of one as the item alone, which `isItem` tells from a list. */
function list<T extends z.ZodType>(
  item: T,
  max: number,
  isItem: (value: unknown) => boolean,
): z.ZodType<z.output<T>[]> {
  // The length is checked first, so that a huge list is refused without a look at its items.
  const bounded = z.array(z.unknown(), "a list").max(max, `a list of at most ${max}`);
  return z
    .preprocess((value) => (isItem(value) ? [value] : value), bounded)
    .pipe(z.array(item) as z.ZodType<z.output<T>[], unknown[]>);
}

const isNumber = (value: unknown): boolean => typeof value === "number";
const isList = Array.isArray;

/** MATLAB's null is []. */
function orNothing<T extends z.ZodType>(schema: T): z.ZodType<z.output<T> | undefined> {
  return z
    .preprocess(
      (value) => (value === null || (isList(value) && value.length === 0) ? undefined : value),
      schema.optional(),
    )
    .optional();
}

const claim = orNothing(number.min(0, "zero or more"));

const helper = z.object(
  {
    cell: number,
    rate_bps: claim,
    precoder: list(
      z.tuple([number, number], "a pair, [real, imaginary]"),
      LIMITS.antennas,
      (value) => isList(value) && value.length === 2 && value.every(isNumber),
    ),
  },
  "an object with cell and precoder",
);

const perElement = list(number, LIMITS.elements, isNumber).optional();
const RIS_FORMS = 'null, {"states": […]} or {"phases_rad": […]}';

const planSchema = z.object(
  {
    helpers: list(helper, LIMITS.neighbours, (value) => typeof value === "object" && value !== null && !isList(value)),
    ris: z.preprocess(
      (value) => (isList(value) && value.length === 0 ? null : value),
      z
        .object({ states: perElement, phases_rad: perElement }, RIS_FORMS)
        .refine(({ states, phases_rad }) => !states !== !phases_rad, RIS_FORMS)
        .nullable(),
    ),
    bits: orNothing(
      number.refine(
        (bits) => Number.isInteger(bits) && bits >= 1 && bits <= LIMITS.bits,
        `a whole number from 1 to ${LIMITS.bits}`,
      ),
    ),
    resolvable_bps: claim,
    survivability: claim,
  },
  "an object with helpers and ris",
);

function parseJson(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const cause = text.trim() === "" ? "it is empty" : messageOf(error).replace(/\p{C}/gu, " ");
    throw new InputError(`${path} is not JSON: ${cause}. Give a plan as \`solve --out\` saves it.`);
  }
}

/** Reads anyone's plan, and checks its form. Whether it fits a problem is for `evaluatePlan` to say. */
export async function readPlan(path: string): Promise<ClaimedPlan> {
  const { data, error } = planSchema.safeParse(parseJson(path, await readText(path, MAX_FILE_BYTES)));
  if (!data) {
    const issue = error.issues[0]!;
    throw new InputError(
      `${path}: ${z.core.toDotPath(issue.path) || "the plan"} is missing or wrong. Give ${issue.message}.`,
    );
  }
  const { helpers, ris, bits, resolvable_bps, survivability } = data;
  return {
    helpers: helpers.map(({ cell, precoder, rate_bps }) => ({ cell, precoder, rateBps: rate_bps })),
    ris: ris && (ris.states ? { states: ris.states } : { phasesRad: ris.phases_rad! }),
    bits,
    resolvableBps: resolvable_bps,
    survivability,
  };
}
