import type { Logger } from "pino";
import { Counter, Gauge, Registry } from "prom-client";
import type { Bus } from "../bus/bus.ts";
import type { Context } from "../bus/context.ts";
import { Messenger, type MessengerOptions } from "../bus/messenger.ts";
import type { Config } from "../config/config.ts";
import { type Cancel, type Clock, delay } from "../support/clock.ts";
import { messageOf } from "../support/errors.ts";

export interface HostParts {
  readonly bootId: string;
  readonly config: Config;
  readonly clock: Clock;
  readonly bus: Bus;
  readonly log: Logger;
}

/** Each kind of drop is logged this often at most. All are counted. */
const DROP_LOG_MS = 10_000;
/** Stopping waits no longer than this for a store or a bus that does not answer. */
const STOP_GRACE_MS = 3000;

/** One process, real or virtual. It holds what its services share, and stops them together. */
export class Host {
  readonly context: Context;
  readonly #parts: HostParts;
  readonly #timers = new Set<Cancel>();
  readonly #stopTasks: (() => void | Promise<void>)[] = [];
  readonly #configListeners: ((config: Config) => void)[] = [];
  #config: Config;
  #stopped: Promise<void> | undefined;

  constructor(parts: HostParts) {
    const { bootId, config, clock, bus, log } = parts;
    const metrics = new Registry();
    this.#parts = parts;
    this.#config = config;
    const currentConfig = (): Config => this.#config;
    this.context = {
      bootId,
      get config() {
        return currentConfig();
      },
      log,
      metrics,
      clock: { now: () => clock.now(), wallMs: () => clock.wallMs(), after: (ms, task) => this.#after(ms, task) },
      bus: new Messenger(bus, {
        get config() {
          return currentConfig();
        },
        clock,
        onDrop: dropReporter(metrics, log, clock),
        onMute: muteCounter(metrics),
      }),
      onConfigChange: (listener) => void this.#configListeners.push(listener),
      onStop: (task) => void this.#stopTasks.push(task),
    };
    new Gauge({
      name: "backhaul_bus_connected",
      help: "1 while this process is on the bus.",
      registers: [metrics],
      collect() {
        this.set(Number(bus.connected));
      },
    });
  }

  reconfigure(config: Config): void {
    this.#config = config;
    for (const listener of this.#configListeners) {
      try {
        listener(config);
      } catch (error) {
        // The other services must still hear of the change.
        this.#parts.log.error({ err: error }, "internal error while changing the config");
      }
    }
  }

  stop(): Promise<void> {
    this.#stopped ??= this.#end(true);
    return this.#stopped;
  }

  /** Stops at once, without waiting for the tasks that were given to `onStop`. */
  abandon(): Promise<void> {
    this.#stopped ??= this.#end(false);
    return this.#stopped;
  }

  async #end(waitForTasks: boolean): Promise<void> {
    this.#cancelTimers();
    this.context.bus.unsubscribeAll();
    const work = Promise.all(this.#stopTasks.map((task) => this.#runStopTask(task, waitForTasks)));
    if (waitForTasks) await Promise.race([work, delay(this.context.clock, STOP_GRACE_MS)]);
    this.#cancelTimers();
    await this.#parts.bus.close();
  }

  async #runStopTask(task: () => void | Promise<void>, logFailure: boolean): Promise<void> {
    try {
      await task();
    } catch (error) {
      if (logFailure) this.#parts.log.warn(`while stopping: ${messageOf(error)}`);
    }
  }

  #after(delayMs: number, task: () => void): Cancel {
    const cancel = this.#parts.clock.after(delayMs, () => {
      this.#timers.delete(cancel);
      try {
        task();
      } catch (error) {
        // Every role reconciles from state, so the next turn starts afresh. Dying would drop running recoveries.
        this.#parts.log.error({ err: error }, "a timer's work failed");
      }
    });
    this.#timers.add(cancel);
    return () => {
      if (this.#timers.delete(cancel)) cancel();
    };
  }

  #cancelTimers(): void {
    for (const cancel of this.#timers) cancel();
    this.#timers.clear();
  }
}

function muteCounter(metrics: Registry): MessengerOptions["onMute"] {
  const mutes = new Counter({
    name: "backhaul_flood_mutes_total",
    help: "Times that a flooded subject was left at the server for a while.",
    labelNames: ["topic"],
    registers: [metrics],
  });
  return (topic) => mutes.inc({ topic });
}

function dropReporter(metrics: Registry, log: Logger, clock: Clock): MessengerOptions["onDrop"] {
  const drops = new Map<string, { topic: string; reason: string; count: number; loggedAtMs: number }>();
  new Counter({
    name: "backhaul_messages_dropped_total",
    help: "Messages that were shed or refused.",
    labelNames: ["topic", "reason"],
    registers: [metrics],
    // Counting in a plain map keeps the cost of a shed message low.
    collect() {
      this.reset();
      for (const { topic, reason, count } of drops.values()) this.inc({ topic, reason }, count);
    },
  });
  return (topic, reason, explain, bug) => {
    const key = `${topic} ${reason}`;
    const drop = drops.get(key) ?? { topic, reason, count: 0, loggedAtMs: Number.NEGATIVE_INFINITY };
    if (drop.count++ === 0) drops.set(key, drop);
    if (clock.now() - drop.loggedAtMs < DROP_LOG_MS) return;
    drop.loggedAtMs = clock.now();
    log[reason === "failed" ? "error" : "warn"]({ topic, reason, count: drop.count, err: bug }, explain());
  };
}
