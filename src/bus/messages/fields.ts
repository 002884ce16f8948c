// The limits that every message is held to. Each file here checks the .proto file of the same name.
import { z } from "zod";
import type { Epoch, Fence } from "../../model/fence.ts";
import { NAME } from "../../model/fields.ts";
import { LIMITS } from "../../model/limits.ts";

// zod would compile each schema at its first use, which for many messages is during the first cut.
z.config({ jitless: true });

export const name = z.string().regex(NAME, "must be 1 to 64 letters, digits, - or _");
export const label = z.string().max(128);
export const rateBps = z.number().min(0).max(1e15);
/** A sentence for people. */
export const sentence = z.string().max(1024);
export const fraction = z.number().min(0).max(1);
export const ms = z.number().min(0).max(1e15);
export const counter = z.int().min(0);

export const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array);

/** Copied, because a decoded field is a view that would keep the socket's whole buffer alive. */
export const pattern = bytes
  .refine(({ length }) => length <= LIMITS.elements, `must have at most ${LIMITS.elements} elements`)
  .transform((view): Uint8Array => new Uint8Array(view));

export function listOf<T extends z.ZodType>(item: T, max: number): z.ZodType<readonly z.output<T>[], z.input<T>[]> {
  return z.array(item).max(max);
}

const MAX_PART = 1e6;

/** The real and imaginary parts of at most `entries` numbers. They are many, and so are checked in one loop. */
export function complexParts(entries: number): z.ZodType<readonly number[], number[]> {
  const fits = (parts: number[]): boolean =>
    parts.length <= 2 * entries && parts.every((part) => Math.abs(part) <= MAX_PART);
  return z.custom<number[]>(
    (parts) => fits(parts as number[]),
    `must be at most ${2 * entries} numbers within ±${MAX_PART}`,
  );
}

export const epoch: z.ZodType<Epoch, Epoch> = z.object({ counter, bootId: label });
export const fence: z.ZodType<Fence, Fence> = z.object({ epoch, sequence: counter });
