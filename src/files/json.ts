// JSON from a user's file. Two bytes of text such as {} take sixty in memory, so limits are checked before parsing.
import { InputError, messageOf } from "../support/errors.ts";
import { printable } from "../support/text.ts";

const MAX_DEPTH = 64;
const MAX_KEYS = 100_000;
const MAX_VALUES = 4_000_000;
const MAX_CONTAINERS = 2_000_000;

/** What a text would cost to parse. */
interface JsonShape {
  depth: number;
  /** Lists and objects. */
  containers: number;
  /** There is one for each value but the first of its list or object. */
  commas: number;
  /** In any one object. */
  mostKeys: number;
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** Counts no further once the nesting is past `maxDepth`. Syntax is left to the parser. */
export function shapeOfJson(text: string, maxDepth: number): JsonShape {
  const shape = { depth: 0, containers: 0, commas: 0, mostKeys: 0 };
  /** One count for each list or object that is open. */
  const keyCounts: number[] = [];
  for (let at = 0; at < text.length && shape.depth <= maxDepth; at++) {
    switch (text[at]) {
      case '"':
        at = closingQuote(text, at);
        break;
      case "{":
      case "[":
        keyCounts.push(0);
        shape.depth = Math.max(shape.depth, keyCounts.length);
        shape.containers++;
        break;
      case "}":
      case "]":
        keyCounts.pop();
        break;
      case ":":
        if (keyCounts.length > 0) shape.mostKeys = Math.max(shape.mostKeys, ++keyCounts[keyCounts.length - 1]!);
        break;
      case ",":
        shape.commas++;
    }
  }
  return shape;
}

function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) throw new InputError(`it has more than the limit of ${limit} ${what}.`);
}

/** Throws an `InputError` that begins "it has". */
export function checkJsonLimits(text: string): void {
  const { depth, containers, commas, mostKeys } = shapeOfJson(text, MAX_DEPTH);
  checkLimit(depth, MAX_DEPTH, "levels of nesting");
  checkLimit(mostKeys, MAX_KEYS, "keys in one object");
  checkLimit(containers, MAX_CONTAINERS, "lists and objects");
  checkLimit(commas, MAX_VALUES, "values");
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
