import { randomBytes } from "node:crypto";
import type { Hono } from "hono";
import type { Logger } from "pino";
import type { Bus } from "../bus/bus.ts";
import type { Context } from "../bus/context.ts";
import { NatsBus } from "../bus/nats.ts";
import type { Config } from "../config/config.ts";
import { storeOn } from "../store/jetstream.ts";
import { memoryStore, type Store } from "../store/store.ts";
import { parseAddress } from "../support/address.ts";
import { delay } from "../support/clock.ts";
import { UnavailableError } from "../support/errors.ts";
import { systemClock } from "../support/system-clock.ts";
import { Host } from "./host.ts";
import { type HttpPort, openHttpPort, processRoutes } from "./http.ts";
import { Reloader, type ReloadOptions } from "./reload/reloader.ts";

const RETRY_MS = 500;

export function newBootId(): string {
  return randomBytes(8).toString("hex");
}

export function realHost(config: Config, bus: Bus, log: Logger): Host {
  return new Host({ bootId: newBootId(), config, clock: systemClock, bus, log });
}

export function connectBus(config: Config, log: Logger): Promise<NatsBus> {
  return NatsBus.connect(config.bus, (news) => log.warn(news));
}

/** Tries until the bus is there, and answers liveness probes meanwhile. Returns nothing if the signal comes first. */
export async function awaitBus(
  config: Config,
  log: Logger,
  signal: AbortSignal,
): Promise<{ bus: NatsBus; port: HttpPort } | undefined> {
  const port = await openHttpPort(parseAddress(config.http)!);
  let bus: NatsBus | undefined;
  try {
    bus = await connectWithRetries(config, log, signal);
    return bus && { bus, port };
  } finally {
    if (bus === undefined) port.close();
  }
}

async function connectWithRetries(config: Config, log: Logger, signal: AbortSignal): Promise<NatsBus | undefined> {
  let cause = "";
  while (!signal.aborted) {
    try {
      return await connectBus(config, log);
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      if (error.message !== cause) log.warn(`waiting: ${error.message}`);
      cause = error.message;
      await delay(systemClock, RETRY_MS);
    }
  }
  return undefined;
}

/** JetStream where the bus has it. Without it one coordinator still works, and forgets its incidents when it ends. */
export function storeOf(bus: Bus, { config, log }: Context): Store {
  const store = bus instanceof NatsBus ? storeOn(bus, config.cluster) : memoryStore();
  if (store === undefined) {
    log.warn("the bus has no JetStream, so the lease and the incident log last only as long as this process");
  }
  return store ?? memoryStore();
}

export interface Running {
  /** Where health and metrics are served. */
  readonly url: string;
  readonly bootId: string;
  stop(): Promise<void>;
}

export interface ProcessOptions {
  /** The HTTP port, where that was opened while the process waited for the bus. */
  readonly port?: HttpPort;
  /** Without it, the process keeps its first config. */
  readonly reload?: ReloadOptions;
}

/** Starts one process's services with its health and metrics. If any of it fails, all of it is stopped again. */
export async function startProcess(
  config: Config,
  bus: Bus,
  log: Logger,
  start: (context: Context, routes: Hono, reloader?: Reloader) => void | Promise<void>,
  options: ProcessOptions = {},
): Promise<Running> {
  const host = realHost(config, bus, log);
  try {
    const routes = processRoutes(host.context);
    const port = options.port ?? (await openHttpPort(parseAddress(config.http)!));
    host.context.onStop(port.close);
    const reloader = options.reload && new Reloader(host, options.reload);
    await start(host.context, routes, reloader);
    // Only now is the process ready. Any sooner, and a rolling upgrade would stop the one that it replaces.
    port.serve(routes);
    reloader?.start();
    await bus.flush();
    return { url: port.url, bootId: host.context.bootId, stop: () => host.stop() };
  } catch (error) {
    await host.stop();
    throw error;
  }
}

/** Aborts on the first SIGTERM or SIGINT. A second one ends the process at once, as it would by default. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ["SIGTERM", "SIGINT"]) process.once(signal, () => controller.abort());
  return controller.signal;
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve())));
}
