import type { z } from "zod";

const KINDS: Readonly<Record<string, string>> = {
  object: "a set of keys",
  array: "a list",
  int: "a whole number",
  number: "a finite number",
  string: "text",
  boolean: "true or false",
};

function shown(value: unknown): string {
  const text = typeof value === "number" ? String(value) : (JSON.stringify(value) ?? "nothing");
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}

function bound(origin: string, relation: string, limit: unknown, input: unknown): string {
  if (origin === "array") return `must have ${relation} ${limit} ${limit === 1 ? "entry" : "entries"}`;
  if (origin === "string") return `must have ${relation} ${limit} characters`;
  return `must be ${relation} ${limit}, not ${shown(input)}`;
}

/** Phrases zod's issues as the rest of a sentence that starts with the key: "radio.power_w must be above 0". */
const plainWords: z.core.$ZodErrorMap = (issue) => {
  switch (issue.code) {
    case "invalid_type":
      if (issue.input === undefined) return "is missing";
      return `must be ${KINDS[issue.expected] ?? issue.expected}, not ${shown(issue.input)}`;
    case "too_small":
      return bound(issue.origin, issue.inclusive ? "at least" : "above", issue.minimum, issue.input);
    case "too_big":
      return bound(issue.origin, issue.inclusive ? "at most" : "below", issue.maximum, issue.input);
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}, not ${shown(issue.input)}`;
    case "invalid_union":
      return issue.input === undefined ? "is missing" : `cannot be ${shown(issue.input)}`;
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodObject | undefined)?.shape ?? {});
      return `has the unknown key ${shown(issue.keys[0])}. The keys are ${known.join(", ")}`;
    }
    default:
      return undefined;
  }
};

export function keyPath(path: readonly PropertyKey[]): string {
  return path
    .map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`))
    .join("")
    .replace(/^\./, "");
}

/** Something is wrong at one place in structured input. A file's reader turns the path into a line. */
export class KeyError extends Error {
  override readonly name = "KeyError";
  readonly path: readonly PropertyKey[];
  readonly complaint: string;
  /** The place to show, which for an unknown key lies below `path`. */
  readonly lookAt: readonly PropertyKey[];

  constructor(path: readonly PropertyKey[], complaint: string, lookAt: readonly PropertyKey[] = path) {
    super(`${keyPath(path) || "it"} ${complaint}`);
    this.path = path;
    this.complaint = complaint;
    this.lookAt = lookAt;
  }
}

/** Checks a value, and throws a `KeyError` for the first thing wrong with it. */
export function check<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { issues } = schema.safeParse(value, { error: plainWords }).error ?? result.error;
  // A misspelt key also shows up as a missing one, and the misspelling is the better thing to name.
  const first = issues[0]!;
  const issue = (first.message === "is missing" && issues.find(({ code }) => code === "unrecognized_keys")) || first;
  const lookAt = issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0]!] : issue.path;
  throw new KeyError(issue.path, issue.message, lookAt);
}

/** Within a transform, checks a value by a schema that could only be chosen there. */
export function nested<T>(schema: z.ZodType<T>, value: unknown, context: z.RefinementCtx): T {
  const { data, error } = schema.safeParse(value, { error: plainWords });
  for (const { message, path } of error?.issues ?? []) context.addIssue({ code: "custom", message, path });
  return data as T;
}
