import { Counter, Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { type Config, type SurfaceConfig, staleMs, type Timers } from "../../config/config.ts";
import type { RisClient } from "../../ris/client.ts";
import type { Surface } from "../../ris/controller.ts";
import { every } from "../../support/clock.ts";
import { isEqual } from "../../support/equal.ts";
import { messageOf } from "../../support/errors.ts";
import { StaggeredSchedule } from "../../support/staggered-schedule.ts";
import type { Breaker } from "./breaker.ts";
import { type Call, RisReconciler, type RisReconcilerEvent } from "./ris-reconciler.ts";

const TICK_MS = 25;
/** First calls are spread out at this pace, and later polls keep the spacing. */
const STAGGER_MS = 2;
/** Routine calls wait while this many are under way, so that slow controllers are not overloaded. */
const MAX_CALLS = 32;

/** One RIS, and what drives it. */
interface Target {
  readonly ris: string;
  readonly settings: SurfaceConfig;
  readonly reconciler: RisReconciler;
  readonly breaker: Breaker;
  surface: Surface;
  deadlineMs: number;
}

/** Each is a gauge, which is 1 for a RIS while the condition holds. */
const CONDITIONS = [
  {
    name: "backhaul_ris_breaker_open",
    help: "1 while the breaker of a RIS is open or on trial.",
    holds: ({ breaker }: Target): boolean => breaker.open,
  },
  {
    name: "backhaul_ris_readback_differs",
    help: "1 while a RIS reads back something other than what it was told.",
    holds: ({ reconciler }: Target): boolean => reconciler.readBackDiffers,
  },
];

/** Where a RIS stands makes no difference to how it is driven. */
function sameHardware(a: SurfaceConfig, b: SurfaceConfig | undefined): boolean {
  return isEqual([a.controller, a.elements, a.states], [b?.controller, b?.elements, b?.states]);
}

async function perform(call: Call, surface: Surface): Promise<RisReconcilerEvent> {
  if (call.kind === "describe") return { kind: "described", call, description: await surface.describe() };
  if (call.kind !== "command") return { kind: "read", call, reading: await surface.read() };
  const { fence, hold } = call.command;
  // A refusal needs no handling of its own: the reading has the fence that the coordinator must see.
  const { reading } = await (hold ? surface.hold(fence, hold.holder, hold.pattern) : surface.release(fence));
  return { kind: "read", call, reading };
}

export function startActuator(context: Context, client: RisClient, newBreaker: () => Breaker): void {
  const { bootId, clock, bus, log, metrics } = context;
  const targets = new Map<string, Target>();
  /** Those that have waited longest for a call come first. */
  const queue = new Set<Target>();
  let reports: StaggeredSchedule<Target>;
  let underWay = 0;
  let stopped = false;

  const calls = new Counter({
    name: "backhaul_ris_calls_total",
    help: "Calls to RIS controllers, those that a breaker stopped included.",
    labelNames: ["call", "outcome"],
    registers: [metrics],
  });
  for (const { holds, ...names } of CONDITIONS) {
    new Gauge({
      ...names,
      labelNames: ["ris"],
      registers: [metrics],
      collect() {
        this.reset();
        for (const target of targets.values()) this.set({ ris: target.ris }, Number(holds(target)));
      },
    });
  }

  function report({ ris, reconciler }: Target): void {
    const state = reconciler.stateAt(clock.now());
    if (state !== undefined) bus.publish(topics.risState, ris, { ...state, actuator: bootId });
  }

  async function call(target: Target, wanted: Call): Promise<void> {
    underWay++;
    if (queue.delete(target)) queue.add(target);
    const event = await target.breaker
      .run(() => perform(wanted, target.surface))
      .catch((error): RisReconcilerEvent => ({ kind: "failed", call: wanted, cause: messageOf(error) }));
    underWay--;
    calls.inc({ call: wanted.kind, outcome: event.kind === "failed" ? "failed" : "answered" });
    if (!stopped && targets.get(target.ris) === target) step(target, event);
  }

  function step(target: Target, event: RisReconcilerEvent): void {
    const warn = (message: string): void => log.warn({ ris: target.ris }, message);
    for (const action of target.reconciler.step(event, clock.now())) {
      if (action.kind === "call") void call(target, action.call);
      else if (action.kind === "report") report(target);
      else if (action.kind === "unusable") warn(`planning around this RIS until it answers: ${action.cause}`);
      else if (action.kind === "usable") log.info({ ris: target.ris }, "this RIS answers again, and plans may use it");
      else warn(`the read-back differs, so plans will follow what this RIS shows: ${action.difference}`);
    }
  }

  function add(settings: SurfaceConfig, timers: Timers, firstCallAtMs: number): void {
    const ris = settings.id;
    const deadlineMs = timers.risDeadlineMs;
    const reconciler = new RisReconciler(settings, staleMs(timers), firstCallAtMs);
    const surface = client.surface(settings.controller, ris, deadlineMs);
    const target = { ris, settings, reconciler, breaker: newBreaker(), surface, deadlineMs };
    targets.set(ris, target);
    queue.add(target);
  }

  function remove(target: Target): void {
    target.breaker.close();
    targets.delete(target.ris);
    queue.delete(target);
  }

  function retime(target: Target, timers: Timers): void {
    target.reconciler.staleMs = staleMs(timers);
    if (target.deadlineMs === timers.risDeadlineMs) return;
    target.deadlineMs = timers.risDeadlineMs;
    target.surface = client.surface(target.settings.controller, target.ris, target.deadlineMs);
    // The deadline allows for the switching time, which the new client learns from a description.
    target.reconciler.describeAgain();
  }

  /** A RIS whose hardware is unchanged keeps its reconciler, and with it the pattern that an incident holds. */
  function configure({ surfaces, timers }: Config): void {
    for (const target of targets.values()) {
      if (sameHardware(target.settings, surfaces.get(target.ris))) retime(target, timers);
      else remove(target);
    }
    const added = [...surfaces.values()].filter(({ id }) => !targets.has(id));
    for (const [index, settings] of added.entries()) add(settings, timers, clock.now() + index * STAGGER_MS);
    reports = new StaggeredSchedule(targets.values(), timers.repeatMs);
  }

  configure(context.config);
  context.onConfigChange(configure);
  if (!context.config.observe)
    bus.subscribe(topics.pattern, "*", (command, ris) => step(targets.get(ris)!, { kind: "command", command }));
  every(clock, TICK_MS, () => {
    for (const target of [...queue])
      if (underWay < MAX_CALLS || target.reconciler.urgent) step(target, { kind: "tick" });
    for (const target of reports.due(clock.now())) report(target);
  });
  context.onStop(() => {
    stopped = true;
    for (const { breaker } of targets.values()) breaker.close();
    client.close();
  });
}
