// JSON from outside. Its shape is limited before it is parsed, because checking and quoting a value both recurse.
import { InputError, messageOf } from "../support/errors.ts";

const MAX_DEPTH = 32;
const MAX_FIELDS = 100_000;

/** Counts each key of an object and each entry of a list as one field. */
function checkShape(text: string, what: string, maxFields: number): void {
  let depth = 0;
  let fields = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (inString) {
      if (character === "\\") index++;
      else if (character === '"') inString = false;
    } else if (character === '"') inString = true;
    else if (character === "]" || character === "}") depth--;
    else if (character === "[" || character === "{" || character === ",") {
      if (character !== ",") depth++;
      fields++;
      if (depth > MAX_DEPTH) throw new InputError(`${what} is nested deeper than the limit of ${MAX_DEPTH} levels`);
      if (fields > maxFields) throw new InputError(`${what} has more fields than the limit of ${maxFields}`);
    }
  }
}

/** Throws an `InputError` that starts with `what`. */
export function parseJson(text: string, what: string, maxFields: number = MAX_FIELDS): unknown {
  checkShape(text, what, maxFields);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${what} is not JSON: ${messageOf(error)}`);
  }
}
