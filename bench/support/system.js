// Real processes for the benchmarks: a private nats-server, and commands that stay.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { createLog } from "../../dist/app/log.js";
import { findOnPath, startNatsServer } from "../../dist/app/nats-server.js";
import { connectBus, realHost } from "../../dist/app/process.js";
import { parseConfig } from "../../dist/config/load.js";
import { sum } from "../../dist/model/plan.js";
import {
  freePort,
  MAIN,
  metricsPage,
  until as poll,
  seriesValues,
  startedEntry,
} from "../../test/support/child-process.js";
import { launch } from "../../test/system/processes.js";

export { quantile } from "./measure.js";
export { MAIN };

/** A folder that is removed when the benchmark ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "ris-backhaul-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

export const startNode = (args) => launch(process.execPath, args);

/** A config for a grid of cells on a server of its own. */
export async function cluster(keys) {
  const program = findOnPath("nats-server");
  if (program === undefined) throw new Error("this benchmark needs nats-server on PATH");
  const server = await startNatsServer(program);
  const grid = { ...keys.grid, controller: `127.0.0.1:${await freePort()}` };
  const input = { version: 1, bus: { servers: server.url }, ...keys, grid };
  const path = join(scratchFolder(), "config.yaml");
  writeFileSync(path, JSON.stringify(input));

  async function command(...args) {
    const running = startNode([MAIN, ...args, "--config", path]);
    createInterface(running.child.stderr).on(
      "line",
      (line) => /^ris-backhaul|"error"/.test(line) && console.error(line),
    );
    const { http } = await startedEntry(running);
    /** Reads all metrics once, and returns what sums the series of one name. */
    return async () => {
      const page = await metricsPage(http);
      return (name) => sum(seriesValues(page, name));
    };
  }
  return { config: parseConfig(input), server, command };
}

/** A process's context on the cluster's bus, for listening. */
export async function watchBus(config) {
  const log = createLog("error");
  return realHost(config, await connectBus(config, log), log);
}

/** Looks more often than a test does, since the wait may be part of a figure. */
export const until = (what, holds, limitMs = 30_000, stepMs = 5) => poll(what, holds, stepMs, limitMs);

/** Prints a figure, and fails the benchmark if it misses its target. */
export function report(what, figure, target, met = true) {
  console.log(`${what.padEnd(58)} ${figure}${target ? `  (target: ${target}${met ? "" : ", MISSED"})` : ""}`);
  if (!met) process.exitCode = 1;
}
