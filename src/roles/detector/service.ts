import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { link } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { linkRepeatMs, staleMs } from "../../config/config.ts";
import { every } from "../../support/clock.ts";
import { Detector, type DetectorEvent } from "./detector.ts";
import { Hearing } from "./hearing.ts";

export function startDetector(context: Context): void {
  const { bootId, config, clock, bus, log, metrics } = context;
  const { timers, policy } = config;
  const options = { ...timers, alarmMs: staleMs(timers), silenceIsCut: policy.silenceIsCut };
  const detector = new Detector(config.cells.keys(), options, clock.now());
  const hearing = new Hearing(context);

  function step(event: DetectorEvent): void {
    if (event.kind === "heartbeat") hearing.heard(event.cell);
    const cells = detector.step(event, clock.now());
    if (cells.length === 0 || !hearing.current) return;
    bus.publish(topics.links, bootId, { cells });
    for (const state of cells) log[state.link === "up" || state.link === "suspect" ? "debug" : "info"](state, "link");
  }

  bus.subscribe(topics.heartbeat, "*", (heartbeat, cell) => step({ kind: "heartbeat", cell, heartbeat }));
  // Whatever a relayed heartbeat says of its path, it came over the air.
  bus.subscribe(topics.heard, "*", ({ heartbeat }, cell) =>
    step({ kind: "heartbeat", cell, heartbeat: { ...heartbeat, path: "air" } }),
  );
  bus.subscribe(topics.alarm, "*", (alarm, cell) => step({ kind: "alarm", cell, alarm }));

  const tickMs = Math.min(timers.heartbeatMs / 2, 50);
  every(clock, tickMs, () => {
    if (!bus.connected) return;
    const gapMs = hearing.listen();
    const stalled = gapMs > tickMs + timers.heartbeatMs;
    if (stalled || hearing.hushed) step({ kind: "deaf", forMs: gapMs });
    // After a stall, heartbeats are waiting in the socket. They get their turn before anyone is judged.
    if (!stalled) step({ kind: "tick" });
  });
  every(clock, linkRepeatMs(timers), () => {
    if (hearing.current) bus.publish(topics.links, bootId, { cells: detector.states });
  });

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
