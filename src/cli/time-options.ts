// Flags whose value is a length of time, or a moment.
import { InvalidArgumentError } from "commander";
import { z } from "zod";
import { parseDuration } from "../support/parse-duration.ts";

const isoTime = z.union([z.iso.datetime({ offset: true }), z.iso.date()]);

export function durationUpTo(maxMs: number, maxInWords: string): (text: string) => number {
  return (text) => {
    const ms = parseDuration(text) ?? 0;
    if (ms > 0 && ms <= maxMs) return ms;
    throw new InvalidArgumentError(`Give a time with its unit, such as 90s, 30min or 2h, of up to ${maxInWords}.`);
  };
}

/** A moment on the wall clock, or a length of time that the command counts from a moment of its own. */
export type Moment = { readonly wallMs: number } | { readonly offsetMs: number };

/** A time of day without its zone is refused, because the log is in UTC and the terminal may not be. */
export function moment(text: string): Moment {
  const offsetMs = parseDuration(text);
  if (offsetMs !== undefined) return { offsetMs };
  if (isoTime.safeParse(text).success) return { wallMs: Date.parse(text) };
  throw new InvalidArgumentError(
    "Give a length of time such as 1.5s or 7d, a UTC date such as 2030-01-31, or a time such as 2030-01-31T22:00:00Z.",
  );
}
