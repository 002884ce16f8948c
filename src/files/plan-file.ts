import { z } from "zod";
import { DIRECTIONS } from "../model/direction.ts";
import { LIMITS } from "../model/limits.ts";
import type { ClaimedPlan } from "../radio/evaluate-plan.ts";
import type { ClaimedSchedule } from "../radio/evaluate-schedule.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { checkJsonLimits } from "./json.ts";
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
const isObject = (value: unknown): value is object => typeof value === "object" && value !== null && !isList(value);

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

const helper = z
  .object(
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
  )
  .transform(({ cell, precoder, rate_bps }) => ({ cell, precoder, rateBps: rate_bps }));

const helpers = list(helper, LIMITS.neighbours, isObject);

const slot = z.object(
  { direction: z.enum(DIRECTIONS, '"up" or "down"'), share: number, helpers },
  "an object with direction, share and helpers",
);

/** A schedule may have fewer. One that has too many is still scored, up to this many. */
const MAX_SLOTS_READ = 256;

const perElement = list(number, LIMITS.elements, isNumber).optional();
const RIS_FORMS = 'null, {"states": […]} or {"phases_rad": […]}';

const sharedKeys = {
  ris: z.preprocess(
    (value) => (isList(value) && value.length === 0 ? null : value),
    z
      .object({ states: perElement, phases_rad: perElement }, RIS_FORMS)
      .refine(({ states, phases_rad }) => !states !== !phases_rad, RIS_FORMS)
      .transform(({ states, phases_rad }) => (states ? { states } : { phasesRad: phases_rad! }))
      .nullable(),
  ),
  bits: orNothing(
    number.refine(
      (bits) => Number.isInteger(bits) && bits >= 1 && bits <= LIMITS.bits,
      `a whole number from 1 to ${LIMITS.bits}`,
    ),
  ),
  survivability: claim,
};

const planSchema: z.ZodType<ClaimedPlan> = z
  .object({ helpers, ...sharedKeys, resolvable_bps: claim }, "an object with helpers and ris, or with slots and ris")
  .transform(({ resolvable_bps, ...plan }) => ({ ...plan, resolvableBps: resolvable_bps }));

const scheduleSchema: z.ZodType<ClaimedSchedule> = z
  .object({ slots: list(slot, MAX_SLOTS_READ, isObject), ...sharedKeys, up_bps: claim, down_bps: claim })
  .transform(({ up_bps, down_bps, ...schedule }) => ({ ...schedule, upBps: up_bps, downBps: down_bps }));

function parseJson(path: string, text: string): unknown {
  try {
    checkJsonLimits(text);
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof InputError) throw new InputError(`${path}: ${error.message}`);
    const cause = text.trim() === "" ? "it is empty" : messageOf(error).replace(/\p{C}/gu, " ");
    throw new InputError(`${path} is not JSON: ${cause}. Give a plan as \`solve --out\` saves it.`);
  }
}

/** Reads anyone's plan or schedule, and checks its form. Whether it fits a problem is for the evaluation to say. */
export async function readPlan(path: string): Promise<ClaimedPlan | ClaimedSchedule> {
  const json = parseJson(path, await readText(path, MAX_FILE_BYTES));
  // A plan may hold keys of its author's own, and `slots` could be one.
  const isSchedule = isObject(json) && "slots" in json && !("helpers" in json);
  const { data, error } = (isSchedule ? scheduleSchema : planSchema).safeParse(json);
  if (!data) {
    const issue = error.issues[0]!;
    throw new InputError(
      `${path}: ${z.core.toDotPath(issue.path) || "the plan"} is missing or wrong. Give ${issue.message}.`,
    );
  }
  return data;
}
