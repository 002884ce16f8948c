// The config file, version 1. examples/config.yaml explains each key.
import { z } from "zod";
import { address, count, delayMs, durationMs, metres, nameSchema, rateBps, section, share } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";
import { isNatsUrl } from "../support/address.ts";
import { type CamelCased, camelCased } from "../support/camel-case.ts";
import { bfd } from "./bfd.ts";
import { e2 } from "./e2.ts";
import { forwarding } from "./forwarding.ts";
import { gateway } from "./gateway.ts";
import { ric } from "./ric.ts";
import { simulator } from "./simulator.ts";
import { ves } from "./ves.ts";

export const CONFIG_VERSION = 1;
export const DEFAULT_CONTROLLER = "127.0.0.1:50051";

const file = z.string().min(1).max(4096).optional();

const tls = z
  .strictObject({ ca_file: file, cert_file: file, key_file: file })
  .refine(
    (keys) => (keys.cert_file === undefined) === (keys.key_file === undefined),
    "needs cert_file and key_file together",
  )
  .optional();

const bus = section({
  servers: z
    .preprocess(
      (value) => (typeof value === "string" ? [value] : value),
      z.array(z.string().refine(isNatsUrl, "must be a URL such as nats://127.0.0.1:4222")).min(1).max(32),
    )
    .default(["nats://127.0.0.1:4222"]),
  replicas: count(5).optional(),
  tls,
});

const radio = section({
  antennas: count(LIMITS.antennas).default(4),
  rx_antennas: count(LIMITS.antennas).optional(),
  bandwidth_hz: z.number().positive().max(1e12).default(1e9),
  power_w: z.number().positive().max(1e6).default(5),
  noise_w: z.number().min(1e-30).max(1e6).default(1e-12),
  margin: share.max(0.9).default(0.02),
  csi_drift: share.default(0.01),
  max_slots: count(LIMITS.slots).default(4),
  frame_us: z.number().min(1).max(1e6).default(1000),
  guard_us: z.number().min(0).max(1e6).default(2),
})
  .refine((keys) => keys.guard_us * LIMITS.slots < keys.frame_us, {
    path: ["guard_us"],
    message: `must be less than frame_us ÷ ${LIMITS.slots}, to leave the slots some time`,
  })
  .transform((keys) => ({ ...keys, rx_antennas: keys.rx_antennas ?? keys.antennas }));

const timers = section({
  heartbeat_ms: durationMs.default(10),
  miss_limit: count(100).default(3),
  unreachable_ms: durationMs.optional(),
  wait_to_restore_ms: delayMs.default(10_000),
  repeat_ms: durationMs.min(50).default(500),
  lease_ms: durationMs.min(300).default(1200),
  ris_deadline_ms: durationMs.default(250),
  csi_interval_ms: durationMs.min(100).default(60_000),
})
  .refine((keys) => (keys.unreachable_ms ?? Infinity) > keys.heartbeat_ms * keys.miss_limit, {
    path: ["unreachable_ms"],
    message: "must be longer than heartbeat_ms × miss_limit",
  })
  .transform((keys) => ({
    ...keys,
    unreachable_ms: keys.unreachable_ms ?? Math.max(1000, 3 * keys.heartbeat_ms * keys.miss_limit),
  }));

const cell = z.strictObject({
  id: nameSchema,
  x_m: metres,
  y_m: metres,
  capacity_bps: rateBps.default(1e9),
  load_bps: rateBps.optional(),
  down_load_bps: rateBps.optional(),
  neighbours: z.array(nameSchema).max(LIMITS.neighbours).optional(),
  far_neighbours: z.array(nameSchema).max(LIMITS.neighbours).optional(),
  ris: nameSchema.optional(),
  priority: z.int().min(-1000).max(1000).default(0),
});

const state = z.strictObject({ gain: z.number().min(0).max(1), phase_deg: z.number().min(-360).max(360) });

const surface = z
  .strictObject({
    id: nameSchema,
    x_m: metres,
    y_m: metres,
    controller: address,
    elements: count(LIMITS.elements),
    bits: count(LIMITS.bits).optional(),
    states: z.array(state).min(2).max(LIMITS.states).optional(),
  })
  .refine(({ bits, states }) => (bits === undefined) !== (states === undefined), "needs bits or states, and not both");

const grid = z.strictObject({
  cells: count(LIMITS.cells),
  surfaces: z.int().min(0).max(LIMITS.cells).optional(),
  capacity_bps: rateBps.default(1e9),
  controller: address.default(DEFAULT_CONTROLLER),
  elements: count(LIMITS.elements).default(512),
  bits: count(LIMITS.bits).default(2),
});

const sites = z.preprocess(
  (value) => (typeof value === "string" ? { file: value } : value),
  grid
    .pick({ capacity_bps: true, elements: true, bits: true })
    .extend({ file: file.unwrap(), controller: address.optional() }),
);

const keys = z.strictObject({
  version: z.literal(CONFIG_VERSION, {
    error: ({ input }) =>
      input === undefined
        ? `is missing. Start the file with "version: ${CONFIG_VERSION}"`
        : `is ${JSON.stringify(input)}, and this release reads version ${CONFIG_VERSION}`,
  }),
  cluster: nameSchema.default("default"),
  bus,
  controllers: section({ tls }),
  http: address.default("127.0.0.1:0"),
  radio,
  timers,
  policy: section({
    keep_back: share.default(0),
    borrow_ris: z.boolean().default(true),
    silence_is_cut: z.boolean().default(false),
    drill_every_ms: z.number().min(1000).max(1e11).optional(),
  }),
  cells: z.array(cell).min(1).max(LIMITS.cells).optional(),
  surfaces: z.array(surface).max(LIMITS.cells).nullish(),
  grid: grid.optional(),
  sites: sites.optional(),
  forwarding,
  gateway,
  bfd,
  ves,
  ric,
  e2,
  simulator,
});

/** The config as a program would write it: the same keys as the YAML file. */
export type ConfigInput = Record<string, unknown>;
export type ConfigFile = CamelCased<z.output<typeof keys>>;

export const configSchema: z.ZodType<ConfigFile> = keys.transform(camelCased);
