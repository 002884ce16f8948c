import { Gauge } from "prom-client";
import { type Context, everyAsConfigured } from "../../bus/context.ts";
import { type LinkState, link } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { type Config, linkRepeatMs, staleMs } from "../../config/config.ts";
import { BusLiveness } from "./bus-liveness.ts";
import { Detector, type DetectorEvent, type DetectorOptions } from "./detector.ts";

function optionsOf({ timers, policy }: Config): DetectorOptions {
  return { ...timers, alarmMs: staleMs(timers), silenceIsCut: policy.silenceIsCut };
}

function tickMsOf({ timers }: Config): number {
  return Math.min(timers.heartbeatMs / 2, 50);
}

export function startDetector(context: Context): void {
  const { bootId, clock, bus, log, metrics } = context;
  const detector = new Detector(context.config.cells.keys(), optionsOf(context.config), clock.now());
  context.onConfigChange((config) => detector.reconfigure(config.cells.keys(), optionsOf(config), clock.now()));
  const publish = (states: readonly LinkState[]): void =>
    bus.publish(topics.links, bootId, { cells: states.map((state) => detector.withEvidence(state, clock.now())) });
  const liveness = new BusLiveness(context);

  /** Changes that messages of one batch cause leave as one message, so that a storm is decided once. */
  const unsent = new Map<string, LinkState>();
  function sendChanges(): void {
    publish([...unsent.values()]);
    unsent.clear();
  }

  function step(event: DetectorEvent): void {
    if (event.kind === "heartbeat") liveness.onHeartbeat(event.cell);
    const cells = detector.step(event, clock.now());
    if (cells.length === 0 || !liveness.current) return;
    if (unsent.size === 0) queueMicrotask(sendChanges);
    for (const state of cells) unsent.set(state.cell, state);
    for (const state of cells) log[state.link === "up" || state.link === "suspect" ? "debug" : "info"](state, "link");
  }

  bus.subscribe(topics.heartbeat, "*", (heartbeat, cell) => step({ kind: "heartbeat", cell, heartbeat }));
  // Whatever a relayed heartbeat says of its path, it came over the air.
  bus.subscribe(topics.heard, "*", ({ heartbeat }, cell) =>
    step({ kind: "heartbeat", cell, heartbeat: { ...heartbeat, path: "air" } }),
  );
  bus.subscribe(topics.alarm, "*", (alarm, cell) => step({ kind: "alarm", cell, alarm }));

  everyAsConfigured(context, tickMsOf, () => {
    if (!bus.connected) return;
    const gapMs = liveness.tick();
    const stalled = gapMs > tickMsOf(context.config) + context.config.timers.heartbeatMs;
    if (stalled || liveness.allSilent) step({ kind: "outage", forMs: gapMs });
    // After a stall, heartbeats are waiting in the socket. They must be read before any cell is judged silent.
    if (!stalled) step({ kind: "tick" });
  });
  everyAsConfigured(
    context,
    ({ timers }) => linkRepeatMs(timers),
    () => {
      if (liveness.current) publish(detector.states);
    },
  );

  new Gauge({
    name: "backhaul_links",
    help: "Cables in each state, as this detector sees them.",
    labelNames: ["link"],
    registers: [metrics],
    collect() {
      const { states } = detector;
      for (const kind of link.options) this.set({ link: kind }, states.filter((state) => state.link === kind).length);
    },
  });
}
