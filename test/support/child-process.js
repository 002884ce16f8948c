// What the tests and the benchmarks need to run a process and watch it. Plain JavaScript, so that Node can import it.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
/** Several processes that start at once on a busy machine can take minutes. */
const START_LIMIT_MS = 240_000;

/** Waits for a truthy value, and returns it. A probe that throws is asked again. */
export async function until(what, probe, everyMs = 50, limitMs = 60_000) {
  let cause;
  for (const endMs = performance.now() + limitMs; performance.now() < endMs; await sleep(everyMs)) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`gave up waiting for ${what}`, { cause });
}

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Collects a child's standard error: `lines` as they are, and `logs()` parsed. `exited` gives its exit code. */
export function follow(child) {
  const lines = [];
  createInterface(child.stderr).on("line", (line) => lines.push(line));
  const logs = () => lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  return { child, lines, logs, exited: once(child, "close").then(([code]) => code) };
}

/** Waits until one of our commands logs that it has started, and returns that entry. Throws if it ends first. */
export async function startedEntry({ child, lines, logs, exited }) {
  const command = child.spawnargs.join(" ");
  const entry = () => logs().find(({ msg }) => msg === "started");
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
  await until(`${command} to start`, () => entry() || hasEnded(), 20, START_LIMIT_MS);
  if (!hasEnded()) return entry();
  await exited;
  throw new Error(`${command} ended: ${lines.join("\n")}`);
}

/** The values on a /metrics page of a metric by its name, or of the series whose labels begin as given. */
export function seriesValues(page, series) {
  return page
    .split("\n")
    .filter((line) => line.startsWith(series) && /^[ {,}]/.test(line.slice(series.length)))
    .map((line) => Number(line.split(" ").at(-1)));
}

export async function metricsPage(url) {
  return (await fetch(`${url}/metrics`)).text();
}

/** The value of one series, such as `backhaul_links{link="up"}`, from the process that serves at `url`. */
export async function readMetric(url, series) {
  return seriesValues(await metricsPage(url), series)[0];
}
