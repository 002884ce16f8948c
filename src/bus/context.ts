import type { Logger } from "pino";
import type { Registry } from "prom-client";
import type { Config } from "../config/config.ts";
import type { Clock } from "../support/clock.ts";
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
