// JSON from a user's file. Two bytes of text such as {} take sixty in memory, so limits are checked before parsing.
import { InputError, messageOf } from "../support/errors.ts";
import { printable } from "../support/text.ts";

const MAX_DEPTH = 64;
const MAX_KEYS = 100_000;
const MAX_VALUES = 4_000_000;
const MAX_CONTAINERS = 2_000_000;

function pastLimit(limit: number, what: string): InputError {
  return new InputError(`it has more than the limit of ${limit} ${what}.`);
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** Throws an `InputError` that begins "it has". Syntax is left to the parser. */
export function checkJsonLimits(text: string): void {
  /** One count for each list or object that is open. */
  const keyCounts: number[] = [];
  let values = 0;
  let containers = 0;
  for (let at = 0; at < text.length; at++) {
    switch (text[at]) {
      case '"':
        at = closingQuote(text, at);
        break;
      case "{":
      case "[":
        if (keyCounts.push(0) > MAX_DEPTH) throw pastLimit(MAX_DEPTH, "levels of nesting");
        if (++containers > MAX_CONTAINERS) throw pastLimit(MAX_CONTAINERS, "lists and objects");
        break;
      case "}":
      case "]":
        keyCounts.pop();
        break;
      case ":":
        if (keyCounts.length > 0 && ++keyCounts[keyCounts.length - 1]! > MAX_KEYS) {
          throw pastLimit(MAX_KEYS, "keys in one object");
        }
        break;
      case ",":
        if (++values > MAX_VALUES) throw pastLimit(MAX_VALUES, "values");
    }
  }
}

/** Throws an `InputError` that begins with "it", for the caller to put the file's name before. */
export function parseJson(text: string): unknown {
  checkJsonLimits(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not valid JSON: ${printable(messageOf(error)).slice(0, 200)}.`);
  }
}
