// Real processes for the benchmarks: a private nats-server, and commands that stay.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createLog } from "../../dist/app/log.js";
import { findOnPath, startNatsServer } from "../../dist/app/nats-server.js";
import { connectBus, realHost } from "../../dist/app/process.js";
import { parseConfig } from "../../dist/config/load.js";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export function startNode(args) {
  const child = spawn(process.execPath, args, { stdio: ["ignore", "ignore", "pipe"] });
  process.once("exit", () => child.kill("SIGKILL"));
  return child;
}

/** A config for a grid of cells on a server of its own. */
export async function cluster(keys) {
  const program = findOnPath("nats-server");
  if (program === undefined) throw new Error("this benchmark needs nats-server on PATH");
  const server = await startNatsServer(program);
  const folder = mkdtempSync(join(tmpdir(), "ris-backhaul-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true }));
  const grid = { ...keys.grid, controller: `127.0.0.1:${await freePort()}` };
  const input = { version: 1, bus: { servers: server.url }, ...keys, grid };
  const path = join(folder, "config.yaml");
  writeFileSync(path, JSON.stringify(input));

  async function command(...args) {
    const lines = createInterface(startNode([MAIN, ...args, "--config", path]).stderr);
    const url = await new Promise((resolve, reject) => {
      lines.on("line", (line) => line.includes('"started"') && resolve(JSON.parse(line).http));
      lines.on("line", (line) => /^ris-backhaul|"error"/.test(line) && console.error(line));
      lines.on("close", () => reject(new Error(`${args[0]} ended`)));
    });
    /** Reads all metrics once, and returns what sums the series of one name. */
    return async () => {
      const series = (await (await fetch(`${url}/metrics`)).text()).split("\n").map((line) => line.split(/[{ ]/));
      return (name) => series.filter(([each]) => each === name).reduce((sum, parts) => sum + Number(parts.at(-1)), 0);
    };
  }
  return { config: parseConfig(input), server, command };
}

/** A process's context on the cluster's bus, for listening. */
export async function watchBus(config) {
  const log = createLog("error");
  return realHost(config, await connectBus(config, log), log);
}

export async function until(what, holds, limitMs = 30_000, stepMs = 5) {
  for (const endMs = performance.now() + limitMs; !(await holds()); await sleep(stepMs)) {
    if (performance.now() > endMs) throw new Error(`waited in vain for ${what}`);
  }
}

export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

/** Prints a figure, and fails the benchmark if it misses its target. */
export function report(what, figure, target, met = true) {
  console.log(`${what.padEnd(58)} ${figure}${target ? `  (target: ${target}${met ? "" : ", MISSED"})` : ""}`);
  if (!met) process.exitCode = 1;
}
