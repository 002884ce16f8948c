// JSON from outside. Its shape is limited before it is parsed, because checking and quoting a value both recurse.
import { shapeOfJson } from "../files/json.ts";
import { InputError, messageOf } from "../support/errors.ts";

const MAX_DEPTH = 32;
const MAX_FIELDS = 100_000;

/** A field is a key of an object or an entry of a list. Throws an `InputError` that starts with `what`. */
export function parseJson(text: string, what: string, maxFields: number = MAX_FIELDS): unknown {
  const { depth, containers, commas } = shapeOfJson(text, MAX_DEPTH);
  if (depth > MAX_DEPTH) throw new InputError(`${what} is nested deeper than the limit of ${MAX_DEPTH} levels`);
  if (containers + commas > maxFields) throw new InputError(`${what} has more fields than the limit of ${maxFields}`);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${what} is not JSON: ${messageOf(error)}`);
  }
}
