// A running process reads a config on a thread, because a large one takes longer than a lease or a keep-alive lasts.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Config } from "./config.ts";

/** A file, or the text of a config that was posted to a gateway. */
export type ConfigSource = { readonly path: string } | { readonly text: string };

export type ConfigReading = { readonly sitesPath?: string } & (
  | {
      readonly config: Config;
      /** The keys of a posted config, as they were written. */
      readonly keys?: Record<string, unknown>;
    }
  | { readonly refusal: string }
);

/** The path goes through dist/, so that it also works when this module runs from src/, as in the tests. */
const WORKER = new URL("../../dist/config/reader-worker.js", import.meta.url);

export async function readOnThread(source: ConfigSource): Promise<ConfigReading> {
  const worker = new Worker(WORKER, { workerData: source, execArgv: [] });
  const [reading] = await once(worker, "message");
  return reading;
}
