// The ways in which a command joins the bus: to stay, or to do one thing and leave.
import type { Hono } from "hono";
import type { Logger } from "pino";
import { createLog } from "../app/log.ts";
import { aborted, awaitBus, connectBus, type Running, realHost, startProcess, stopSignal } from "../app/process.ts";
import { ConfigFile } from "../app/reload/config-file.ts";
import type { Reloader, ReloadOptions } from "../app/reload/reloader.ts";
import type { Context } from "../bus/context.ts";
import { LazyBus } from "../bus/lazy-bus.ts";
import type { NatsBus } from "../bus/nats.ts";
import { configDigest } from "../config/changes.ts";
import type { Config } from "../config/config.ts";
import { systemClock } from "../support/system-clock.ts";
import { exitSoon } from "./exit-soon.ts";
import { checkCells, configOf, type SystemFlags, withFlags } from "./system-options.ts";

type Identity = Pick<ReloadOptions, "roles" | "cell">;

interface Start {
  readonly config: Config;
  readonly log: Logger;
  readonly signal: AbortSignal;
  readonly reload: ReloadOptions;
}

/** `start` returns nothing if the process was told to stop before it had started. */
async function runUntilSignal(
  flags: SystemFlags,
  { roles, cell }: Identity,
  start: (given: Start) => Promise<Running | undefined>,
): Promise<void> {
  const signal = stopSignal();
  const file = new ConfigFile(flags.config!);
  const reload = { file, roles, cell, withFlags: (config: Config) => withFlags(config, flags) };
  const config = reload.withFlags(await file.readFirst());
  if (cell !== undefined) checkCells(config, [cell]);
  const log = createLog(flags.logLevel ?? "info").child({ cell });
  const running = await start({ config, log, signal, reload });
  if (running === undefined) return;
  const { url: http, bootId: boot } = running;
  log.info({ roles, cluster: config.cluster, config: configDigest(config), http, boot }, "started");
  await aborted(signal);
  await running.stop();
  log.info("stopped");
  exitSoon();
}

/** Runs services until SIGTERM or SIGINT, and follows the changes of the file that `--config` names. */
export function stay(
  flags: SystemFlags,
  identity: Identity,
  start: (context: Context, bus: NatsBus, routes: Hono, reloader?: Reloader) => void | Promise<void>,
): Promise<void> {
  return runUntilSignal(flags, identity, async ({ config, log, signal, reload }) => {
    const joined = flags.waitForBus
      ? await awaitBus(config, log, signal)
      : { bus: await connectBus(config, log), port: undefined };
    if (joined === undefined) return undefined;
    const { bus, port } = joined;
    const options = { port, reload };
    return startProcess(
      config,
      bus,
      log,
      (context, routes, reloader) => start(context, bus, routes, reloader),
      options,
    );
  });
}

/** As `stay`, for an agent, which must do its work whether or not it reaches the bus. */
export function stayAsAgent(
  flags: SystemFlags,
  { role, cell }: { readonly role: "cell" | "router"; readonly cell?: string },
  start: (context: Context) => void | Promise<void>,
): Promise<void> {
  return runUntilSignal(flags, { roles: [role], cell }, ({ config, log, reload }) => {
    const connect = (): Promise<NatsBus> => connectBus(config, log);
    const bus = new LazyBus(connect, systemClock, (news) => log.warn(news));
    return startProcess(config, bus, log, start, { reload });
  });
}

/** `cells` are those that the command is about, and that a config must have. */
export async function visit<T>(
  flags: SystemFlags,
  task: (context: Context, bus: NatsBus) => Promise<T>,
  cells?: readonly string[],
): Promise<T> {
  const config = await configOf(flags, cells);
  const log = createLog("silent");
  const bus = await connectBus(config, log);
  const host = realHost(config, bus, log);
  try {
    return await task(host.context, bus);
  } finally {
    await host.stop();
  }
}
