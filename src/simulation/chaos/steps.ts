// The steps that a scenario can have, and the actions that each expands into. docs/chaos.md describes them.
import { z } from "zod";
import { CORE_ROLES } from "../../app/roles.ts";
import type { Fault } from "../../bus/faults.ts";
import type { OperationRequest } from "../../bus/operate.ts";
import { type Topic, topics } from "../../bus/topics.ts";
import type { TracePoint } from "../../files/trace.ts";
import { nameSchema, rateBps, share } from "../../model/fields.ts";
import { type CamelCased, camelCased } from "../../support/camel-case.ts";
import { parseDuration } from "../../support/parse-duration.ts";
import { nested } from "../../support/schema-issue.ts";
import { someOf } from "../../support/text.ts";

export const REPLICAS = 2;
export const PROCESS_NAMES: readonly string[] = CORE_ROLES.flatMap((role) =>
  Array.from({ length: REPLICAS }, (_, n) => `${role}-${n}`),
);

const HOUR_MS = 3_600_000;
const MAX_LOAD_BPS = 1e15;
export const MAX_SCENARIO_MS: number = HOUR_MS;

function duration(minMs: number, maxMs: number): z.ZodType<number> {
  return z.unknown().transform((value, context) => {
    const ms = value === 0 ? 0 : parseDuration(String(value));
    if (ms !== undefined && ms >= minMs && ms <= maxMs) return ms;
    const wrong =
      ms !== undefined
        ? `must be from ${minMs}ms to ${maxMs / HOUR_MS}h`
        : "must be a time with its unit, such as 1.5s or 200ms";
    context.addIssue({
      code: "custom",
      message: value === undefined ? "is missing" : `${wrong}, not ${JSON.stringify(value)}`,
    });
    return z.NEVER;
  });
}

const time = duration(0, MAX_SCENARIO_MS);
const span = duration(1, MAX_SCENARIO_MS);
const decibels = z.number().min(0).max(200);

/** The names that a scenario may use. */
export interface Names {
  readonly cells: ReadonlySet<string>;
  readonly surfaces: ReadonlySet<string>;
}

function oneOf(kind: string, known: ReadonlySet<string> | undefined): z.ZodType<string> {
  return nameSchema.refine((name) => known?.has(name) ?? true, {
    error: ({ input }) => `is the unknown ${kind} "${input}". The choices are ${someOf(known ?? [])}`,
  });
}

function expectationSchema(cell: z.ZodType<string>) {
  return z
    .strictObject({
      cell,
      survivability_at_least: share.optional(),
      survivability_at_most: share.optional(),
      share_of_best_at_least: share.optional(),
      reported_within: share.optional(),
      mean_survivability_at_least: share.optional(),
      over: span.optional(),
      recovery_ms_at_most: z.number().min(0).optional(),
      delivers_grant: z.boolean().optional(),
      ris_held: z.boolean().optional(),
      restored: z.boolean().optional(),
      armed: z.boolean().optional(),
      without_helper: cell.optional(),
      within: time.optional(),
      throughout: time.default(0),
    })
    .refine(
      ({ cell: _cell, within: _within, throughout: _throughout, ...conditions }) => Object.keys(conditions).length > 0,
      "expects nothing. Add a key such as survivability_at_least",
    )
    .refine(
      (keys) => (keys.over === undefined) === (keys.mean_survivability_at_least === undefined),
      "needs mean_survivability_at_least and over together",
    )
    .transform((keys) => ({
      ...keys,
      within: keys.within ?? Math.min(MAX_SCENARIO_MS, keys.recovery_ms_at_most ?? 0),
    }));
}

export type Expectation = CamelCased<z.output<ReturnType<typeof expectationSchema>>>;

/** One thing that happens at one moment. A step with a list, a trace or a flap expands into several. */
export type Action =
  | { readonly kind: "fault"; readonly fault: Fault }
  | { readonly kind: "expect"; readonly expectation: Expectation }
  /** `succeeds`: what the leader's answer must be, if the scenario says. */
  | { readonly kind: "operate"; readonly cell: string; readonly request: OperationRequest; readonly succeeds?: boolean }
  | { readonly kind: "kill" | "start"; readonly process: string }
  | { readonly kind: "pause"; readonly process: string; readonly forMs: number }
  | { readonly kind: "outage"; readonly part: "bus" | "store"; readonly forMs: number }
  | { readonly kind: "wipe" }
  | { readonly kind: "flood"; readonly topic: Topic<unknown>; readonly perSecond: number; readonly forMs: number };

type DelayedAction = Action & { readonly afterMs?: number };
export type Traces = ReadonlyMap<string, readonly TracePoint[]>;
export type TimedAction = Action & { readonly atMs: number };
export type StepSchema = z.ZodType<TimedAction[]>;

function step<Shape extends z.ZodRawShape>(
  shape: Shape,
  actions: (keys: z.output<z.ZodObject<Shape>>) => DelayedAction[],
): StepSchema {
  return z.strictObject({ at: time, ...shape }).transform((keys) => {
    const { at } = keys as { at: number };
    return actions(keys as z.output<z.ZodObject<Shape>>).map(({ afterMs = 0, ...action }) => ({
      ...action,
      atMs: at + afterMs,
    }));
  });
}

function faults(kind: Fault["kind"], targets: readonly string[], amount?: number): Action[] {
  return targets.map((target) => ({ kind: "fault", fault: { kind, target, amount } }));
}

function operations(cells: readonly string[], request: OperationRequest, succeeds: boolean | undefined): Action[] {
  return cells.map((cell) => ({ kind: "operate", cell, request, succeeds }));
}

function replay(
  trace: readonly TracePoint[],
  cells: readonly string[],
  speedUp: number,
  scale: number,
): DelayedAction[] {
  return trace.flatMap(({ atMs, loadBps: { up, down } }) => {
    const ups = up === undefined ? [] : faults("load", cells, Math.min(MAX_LOAD_BPS, scale * up));
    const downs = down === undefined ? [] : faults("down_load", cells, Math.min(MAX_LOAD_BPS, scale * down));
    return [...ups, ...downs].map((action) => ({ ...action, afterMs: atMs / speedUp }));
  });
}

/** Each kind of step, by the key that names it. Without `names`, any name passes. `traces` are by their files' names. */
export function stepSchemas(names: Names | undefined, traces: Traces): Readonly<Record<string, StepSchema>> {
  const cell = oneOf("cell", names?.cells);
  const several = (one: z.ZodType<string>): z.ZodType<string[]> =>
    z.unknown().transform((value, context) => {
      const schema = Array.isArray(value) ? z.array(one).min(1) : one.transform((name) => [name]);
      return nested(schema, value, context);
    });
  const cells = several(cell);
  const surfaces = several(oneOf("RIS", names?.surfaces));
  const succeeds = z.boolean().optional();
  const factor = z.number().positive().max(1e9).default(1);
  const trace = z.string().refine((file) => traces.has(file), "is read only from a scenario that is a file itself");
  const steadyLoad = step({ load: cells, to_bps: rateBps }, (keys) => faults("load", keys.load, keys.to_bps));
  const tracedLoad = step({ load: cells, trace, speed_up: factor, scale: factor }, (keys) =>
    replay(traces.get(keys.trace)!, keys.load, keys.speed_up, keys.scale),
  );
  const victim = oneOf("process", new Set(["leader", ...PROCESS_NAMES]));
  const floodable = new Map(Object.values(topics).map((topic) => [topic.name, topic as Topic<unknown>]));

  return {
    cut: step({ cut: cells }, ({ cut }) => faults("cut", cut)),
    cut_with_alarm: step({ cut_with_alarm: cells }, (keys) => faults("cut_with_alarm", keys.cut_with_alarm)),
    cut_uplink: step({ cut_uplink: cells }, (keys) => faults("cut_uplink", keys.cut_uplink)),
    cut_downlink: step({ cut_downlink: cells }, (keys) => faults("cut_downlink", keys.cut_downlink)),
    repair: step({ repair: cells }, ({ repair }) => faults("repair", repair)),
    flap: step({ flap: cell, times: z.int().min(1).max(1000), every: span }, ({ flap, times, every }) =>
      Array.from({ length: 2 * times }, (_, half) => ({
        ...faults(half % 2 ? "repair" : "cut", [flap])[0]!,
        afterMs: (half * every) / 2,
      })),
    ),
    crash: step({ crash: cells }, ({ crash }) => faults("crash", crash)),
    restart: step({ restart: cells }, ({ restart }) => faults("restart", restart)),
    load: z
      .looseObject({})
      .transform((keys, context) => nested("trace" in keys ? tracedLoad : steadyLoad, keys, context)),
    down_load: step({ down_load: cells, to_bps: rateBps }, (keys) => faults("down_load", keys.down_load, keys.to_bps)),
    fade: step({ fade: cells, by_db: decibels }, (keys) => faults("fade", keys.fade, keys.by_db)),
    block: step({ block: cells, helper: cells, by_db: decibels }, ({ block, helper: helpers, by_db: amount }) =>
      block.flatMap((target) =>
        helpers.map((helper): Action => ({ kind: "fault", fault: { kind: "block", target, helper, amount } })),
      ),
    ),
    clear: step({ clear: cells }, ({ clear }) => faults("clear", clear)),
    drain: step({ drain: cells, for: span.optional(), force: z.boolean().optional(), succeeds }, (keys) =>
      operations(keys.drain, { kind: "drain", force: keys.force, forMs: keys.for }, keys.succeeds),
    ),
    undrain: step({ undrain: cells, succeeds }, (keys) => operations(keys.undrain, { kind: "undrain" }, keys.succeeds)),
    drill: step({ drill: cells, succeeds }, (keys) => operations(keys.drill, { kind: "drill" }, keys.succeeds)),
    csi_noisy: step({ csi_noisy: cells, error: share }, (keys) => faults("csi_noisy", keys.csi_noisy, keys.error)),
    csi_old: step({ csi_old: cells, age: duration(0, 10_000 * HOUR_MS) }, (keys) =>
      faults("csi_old", keys.csi_old, keys.age),
    ),
    csi_missing: step({ csi_missing: cells }, (keys) => faults("csi_missing", keys.csi_missing)),
    csi_good: step({ csi_good: cells }, (keys) => faults("csi_good", keys.csi_good)),
    ris_dead: step({ ris_dead: surfaces }, (keys) => faults("ris_dead", keys.ris_dead)),
    ris_slow: step({ ris_slow: surfaces, by: time }, (keys) => faults("ris_slow", keys.ris_slow, keys.by)),
    ris_stuck: step({ ris_stuck: surfaces, share }, (keys) => faults("ris_stuck", keys.ris_stuck, keys.share)),
    ris_reboot: step({ ris_reboot: surfaces }, (keys) => faults("ris_reboot", keys.ris_reboot)),
    ris_good: step({ ris_good: surfaces }, (keys) => faults("ris_good", keys.ris_good)),
    kill: step({ kill: several(victim) }, ({ kill }) => kill.map((process) => ({ kind: "kill", process }))),
    start: step({ start: z.enum(CORE_ROLES) }, ({ start }) => [{ kind: "start", process: start }]),
    pause: step({ pause: victim, for: time }, (keys) => [{ kind: "pause", process: keys.pause, forMs: keys.for }]),
    outage: step({ outage: z.enum(["bus", "store"]), for: time }, (keys) => [
      { kind: "outage", part: keys.outage, forMs: keys.for },
    ]),
    wipe: step({ wipe: z.literal("store") }, () => [{ kind: "wipe" }]),
    flood: step(
      { flood: z.enum([...floodable.keys()]), for: time, per_second: z.int().min(100).max(200_000).default(10_000) },
      (keys) => [{ kind: "flood", topic: floodable.get(keys.flood)!, perSecond: keys.per_second, forMs: keys.for }],
    ),
    expect: step({ expect: expectationSchema(cell) }, ({ expect }) => [
      { kind: "expect", expectation: camelCased(expect) },
    ]),
  };
}
