import { pino } from "pino";
import { expect, test } from "vitest";
import { Host } from "../../src/app/host.ts";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { topics } from "../../src/bus/topics.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { testConfig } from "../support/rig.ts";

test("a handler's bug is logged as our own error, with its stack", async () => {
  const lines = [];
  const log = pino({}, { write: (line) => lines.push(JSON.parse(line)) });
  const bus = new EmbeddedBroker(queueMicrotask).connect();
  const host = new Host({ bootId: "b", config: testConfig(), clock: systemClock, bus, log });
  host.context.bus.subscribe(topics.load, "*", function faultyHandler(load) {
    return load.missing.field;
  });
  host.context.bus.publish(topics.load, "cell-1", { loadBps: 1 });
  await expect.poll(() => lines).toHaveLength(1);
  await host.stop();
  expect(lines[0].msg).toMatch(/^internal error while handling a message on .*load.cell-1: Cannot read/);
  expect(lines[0]).toMatchObject({ level: 50, err: { stack: expect.stringContaining("faultyHandler") } });
});
