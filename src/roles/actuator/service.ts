import { Counter, Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { staleMs } from "../../config/config.ts";
import type { RisClient } from "../../ris/client.ts";
import type { Surface } from "../../ris/controller.ts";
import { every } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import { StaggeredSchedule } from "../../support/staggered-schedule.ts";
import type { Breaker } from "./breaker.ts";
import { type Call, RisReconciler, type RisReconcilerEvent } from "./ris-reconciler.ts";

const TICK_MS = 25;
/** First calls are spread out at this pace, and later polls keep the spacing. */
const STAGGER_MS = 2;
/** Routine calls wait while this many are under way, so that slow controllers are not buried. */
const MAX_CALLS = 32;

interface Line {
  readonly ris: string;
  readonly reconciler: RisReconciler;
  readonly surface: Surface;
  readonly breaker: Breaker;
}

async function make(call: Call, surface: Surface): Promise<RisReconcilerEvent> {
  if (call.kind === "describe") return { kind: "described", call, description: await surface.describe() };
  if (call.kind !== "command") return { kind: "read", call, reading: await surface.read() };
  const { fence, hold } = call.command;
  // A refusal needs no handling of its own: the reading has the fence that the coordinator must see.
  const { reading } = await (hold ? surface.hold(fence, hold.holder, hold.pattern) : surface.release(fence));
  return { kind: "read", call, reading };
}

export function startActuator(context: Context, client: RisClient, newBreaker: () => Breaker): void {
  const { bootId, config, clock, bus, log, metrics } = context;
  const lines = new Map<string, Line>();
  for (const [ris, settings] of config.surfaces) {
    const reconciler = new RisReconciler(settings, staleMs(config.timers), clock.now() + lines.size * STAGGER_MS);
    const surface = client.surface(settings.controller, ris, config.timers.risDeadlineMs);
    lines.set(ris, { ris, reconciler, surface, breaker: newBreaker() });
  }
  /** Those that have waited longest for a call come first. */
  const queue = new Set(lines.values());
  let underWay = 0;
  let stopped = false;

  const calls = new Counter({
    name: "backhaul_ris_calls_total",
    help: "Calls to RIS controllers, those that a breaker stopped included.",
    labelNames: ["call", "outcome"],
    registers: [metrics],
  });
  new Gauge({
    name: "backhaul_ris_breaker_open",
    help: "1 while the breaker of a RIS is open or on trial.",
    labelNames: ["ris"],
    registers: [metrics],
    collect() {
      for (const { ris, breaker } of lines.values()) this.set({ ris }, Number(breaker.open));
    },
  });

  function report({ ris, reconciler }: Line): void {
    const state = reconciler.stateAt(clock.now());
    if (state !== undefined) bus.publish(topics.risState, ris, { ...state, actuator: bootId });
  }

  async function call(line: Line, wanted: Call): Promise<void> {
    underWay++;
    if (queue.delete(line)) queue.add(line);
    const event = await line.breaker
      .run(() => make(wanted, line.surface))
      .catch((error): RisReconcilerEvent => ({ kind: "failed", call: wanted, cause: messageOf(error) }));
    underWay--;
    calls.inc({ call: wanted.kind, outcome: event.kind === "failed" ? "failed" : "answered" });
    if (!stopped) step(line, event);
  }

  function step(line: Line, event: RisReconcilerEvent): void {
    for (const action of line.reconciler.step(event, clock.now())) {
      if (action.kind === "call") void call(line, action.call);
      else if (action.kind === "report") report(line);
      else log.warn({ ris: line.ris }, `planning around this RIS until it answers: ${action.cause}`);
    }
  }

  if (!config.observe)
    bus.subscribe(topics.pattern, "*", (command, ris) => step(lines.get(ris)!, { kind: "command", command }));
  const schedule = new StaggeredSchedule(lines.values(), config.timers.repeatMs);
  every(clock, TICK_MS, () => {
    for (const line of [...queue]) if (underWay < MAX_CALLS || line.reconciler.urgent) step(line, { kind: "tick" });
    for (const line of schedule.due(clock.now())) report(line);
  });
  context.onStop(() => {
    stopped = true;
    for (const { breaker } of lines.values()) breaker.close();
    client.close();
  });
}
