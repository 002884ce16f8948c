import { z } from "zod";
import { count, ipAddress, nameSchema, section } from "../model/fields.ts";

const bfdSession = z
  .strictObject({ cell: nameSchema, peer: ipAddress, local: ipAddress, multihop: z.boolean().default(false) })
  .refine(({ peer, local }) => peer.includes(":") === local.includes(":"), "mixes IPv4 and IPv6. Use one of them")
  .refine(({ peer, local }) => peer !== local, "has itself as its peer. Give the far end's address as peer");

export const bfd = section({
  interval_ms: z.int().min(5).max(60_000).default(50),
  multiplier: count(255).default(3),
  sessions: z.preprocess((value) => value ?? [], z.array(bfdSession).max(1000)),
});
