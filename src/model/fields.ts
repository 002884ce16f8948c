// The pieces that the config's sections are made of.
import { z } from "zod";
import { parseAddress } from "../support/address.ts";

/** Names become tokens of NATS subjects and keys. */
export const NAME: RegExp = /^[\w-]{1,64}$/;

const DAY_MS = 86_400_000;

/** YAML reads a bare 101 as a number, and people do number their cells. */
export const nameSchema = z.preprocess(
  (value) => (Number.isSafeInteger(value) ? String(value) : value),
  z.string().regex(NAME, "must be 1 to 64 letters, digits, - or _"),
);

export const address = z.preprocess(
  (value) => (typeof value === "number" ? String(value) : value),
  z.string().refine((text) => parseAddress(text) !== undefined, "must be HOST:PORT, such as 127.0.0.1:50051"),
);
export const count = (max: number): z.ZodInt => z.int().min(1).max(max);
export const delayMs = z.number().min(0).max(DAY_MS);
export const durationMs = z.number().min(1).max(DAY_MS);
export const share = z.number().min(0).max(1);
export const rateBps = z.number().min(0).max(1e15);
export const metres = z.number().min(-1e8).max(1e8).optional();

/** A section may be left out, or left empty with its keys commented out. */
export function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape, z.core.$strict>>> {
  return z.preprocess((value) => value ?? {}, z.strictObject(shape));
}

/** A URL spells an IPv6 address as a socket reports it: short, and in lower case. */
export const ipAddress = z
  .string()
  .refine(
    (text) => z.ipv4().safeParse(text).success || z.ipv6().safeParse(text).success,
    "must be an IP address with no port or zone, such as 192.0.2.1",
  )
  .transform((text) => (text.includes(":") ? new URL(`udp://[${text}]`).hostname.slice(1, -1) : text));
