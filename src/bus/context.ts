import type { Logger } from "pino";
import type { Registry } from "prom-client";
import type { Config } from "../config/config.ts";
import { type Clock, every } from "../support/clock.ts";
import type { Messenger } from "./messenger.ts";

/** What a process gives each service in it. Its timers and subscriptions end when the process stops. */
export interface Context {
  /** Random for each start of the process. */
  readonly bootId: string;
  /** Always the current one, so read it afresh or listen with `onConfigChange`. */
  readonly config: Config;
  readonly clock: Clock;
  readonly bus: Messenger;
  readonly log: Logger;
  readonly metrics: Registry;
  /** Calls back after each change of the config. */
  onConfigChange(listener: (config: Config) => void): void;
  /** Adds a last piece of work, which runs while the bus is still open. */
  onStop(task: () => void | Promise<void>): void;
}

/** A copy with more in it. Spreading a context would not do, because the copy's config would stop following. */
export function extendContext<Base extends Context, More extends object>(context: Base, more: More): Base & More {
  const properties = { ...Object.getOwnPropertyDescriptors(context), ...Object.getOwnPropertyDescriptors(more) };
  return Object.defineProperties({}, properties) as Base & More;
}

/** Repeats a task at a period from the config, and starts anew when a reload changes that period. */
export function everyAsConfigured(
  context: Context,
  periodOf: (config: Config) => number,
  task: () => void,
  firstDelayMs?: number,
): void {
  let periodMs = periodOf(context.config);
  let cancel = every(context.clock, periodMs, task, firstDelayMs);
  context.onConfigChange((config) => {
    if (periodOf(config) === periodMs) return;
    periodMs = periodOf(config);
    cancel();
    cancel = every(context.clock, periodMs, task, 0);
  });
}
