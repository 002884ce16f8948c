import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { link } from "../../bus/messages/telemetry.ts";
import { topics } from "../../bus/topics.ts";
import { every } from "../../model/clock.ts";
import { linkRepeatMs, staleMs } from "../../model/config.ts";
import { Detector, type DetectorEvent } from "./detector.ts";

export function startDetector({ bootId, config, clock, bus, log, metrics }: Context): void {
  const { timers, policy } = config;
  const options = { ...timers, alarmMs: staleMs(timers), silenceIsCut: policy.silenceIsCut };
  const detector = new Detector(config.cells.keys(), options, clock.now());

  function step(event: DetectorEvent): void {
    const cells = detector.step(event, clock.now());
    if (cells.length === 0) return;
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
  let listenedAtMs = clock.now();
  every(clock, tickMs, () => {
    if (!bus.connected) return;
    const gapMs = clock.now() - listenedAtMs;
    listenedAtMs += gapMs;
    // After a stall, heartbeats are waiting in the socket. They get their turn before anyone is judged.
    step(gapMs > tickMs + timers.heartbeatMs ? { kind: "deaf", forMs: gapMs } : { kind: "tick" });
  });
  every(clock, linkRepeatMs(timers), () => {
    // A detector that has just woken would otherwise repeat what it knew before it slept.
    if (clock.now() - listenedAtMs < linkRepeatMs(timers))
      bus.publish(topics.links, bootId, { cells: detector.states });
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
