// The config's section for the near-RT RIC. Without it, no RMR port is opened and no part of a RIC is called.
import { z } from "zod";
import { address, delayMs, nameSchema } from "../model/fields.ts";
import type { CamelCased } from "../support/camel-case.ts";

export const XAPP_NAME = "ris-backhaul";

/** A part of the RIC whose URL is left out is not called. */
const serviceUrl = z
  .string()
  .refine(
    (text) => /^https?:\/\/[^/@?#]+(\/[^@?#]*)?$/.test(text) && URL.canParse(text),
    "must be a URL with no credentials or query, such as http://127.0.0.1:8080",
  )
  .transform((text) => text.replace(/\/$/, ""))
  .optional();

const keys = z.strictObject({
  name: nameSchema.default(XAPP_NAME),
  rmr_data: address.default("127.0.0.1:4560"),
  rmr_routes: address.default("127.0.0.1:4561"),
  rmr_endpoint: address.refine((text) => text.length < 64, "must fit RMR's limit of 63 characters").optional(),
  http_endpoint: address.optional(),
  route_manager: address.optional(),
  app_manager: serviceUrl,
  alarm_manager: serviceUrl,
  a1_mediator: serviceUrl,
  e2_manager: serviceUrl,
  subscription_manager: serviceUrl,
  unarmed_grace_ms: delayMs.default(30_000),
});

export type RicConfig = CamelCased<z.output<typeof keys>>;

export const ric = z.preprocess((value) => value ?? undefined, keys.optional()).optional();
