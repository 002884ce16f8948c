import { Gauge } from "prom-client";
import { type Context, everyAsConfigured } from "../../bus/context.ts";
import { type LinkState, link } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { type Config, linkRepeatMs, staleMs } from "../../config/config.ts";
import { Detector, type DetectorEvent, type DetectorOptions } from "./detector.ts";
import { Hearing } from "./hearing.ts";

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
    bus.publish(topics.links, bootId, { cells: states.map((state) => detector.dated(state, clock.now())) });
  const hearing = new Hearing(context);

  function step(event: DetectorEvent): void {
    if (event.kind === "heartbeat") hearing.heard(event.cell);
    const cells = detector.step(event, clock.now());
    if (cells.length === 0 || !hearing.current) return;
    publish(cells);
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
    const gapMs = hearing.listen();
    const stalled = gapMs > tickMsOf(context.config) + context.config.timers.heartbeatMs;
    if (stalled || hearing.allSilent) step({ kind: "deaf", forMs: gapMs });
    // After a stall, heartbeats are waiting in the socket. They get their turn before anyone is judged.
    if (!stalled) step({ kind: "tick" });
  });
  everyAsConfigured(
    context,
    ({ timers }) => linkRepeatMs(timers),
    () => {
      if (hearing.current) publish(detector.states);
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
