// The two ways in which a command joins the bus: to stay, or to do one thing and leave.
import type { Hono } from "hono";
import { createLog } from "../app/log.ts";
import { aborted, awaitBus, connectBus, realHost, startProcess, stopSignal } from "../app/process.ts";
import type { Context } from "../bus/context.ts";
import type { NatsBus } from "../bus/nats.ts";
import { exitSoon } from "./exit-soon.ts";
import { configOf, type SystemFlags } from "./system-options.ts";

/** Runs services until SIGTERM or SIGINT. */
export async function stay(
  flags: SystemFlags,
  what: object,
  start: (context: Context, bus: NatsBus, routes: Hono) => void | Promise<void>,
): Promise<void> {
  const signal = stopSignal();
  const config = await configOf(flags);
  const log = createLog(flags.logLevel ?? "info");
  const joined = flags.waitForBus
    ? await awaitBus(config, log, signal)
    : { bus: await connectBus(config, log), port: undefined };
  if (joined === undefined) return;
  const { bus, port } = joined;
  const running = await startProcess(config, bus, log, (context, routes) => start(context, bus, routes), port);
  log.info({ ...what, cluster: config.cluster, http: running.url }, "started");
  await aborted(signal);
  await running.stop();
  log.info("stopped");
  exitSoon();
}

export async function visit<T>(flags: SystemFlags, task: (context: Context, bus: NatsBus) => Promise<T>): Promise<T> {
  const config = await configOf(flags);
  const log = createLog("silent");
  const bus = await connectBus(config, log);
  const host = realHost(config, bus, log);
  try {
    return await task(host.context, bus);
  } finally {
    await host.stop();
  }
}
