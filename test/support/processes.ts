import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { follow, MAIN, readMetric, startedEntry } from "./child-process.js";
import { scratchFile } from "./cli.ts";

export { freePort } from "./child-process.js";

/** Holds a loopback port until it is closed, or the test ends. */
export async function busyPort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return { port: server.address().port as number, close: () => once(server.close(), "close") };
}

export function configFile(config: object) {
  return scratchFile("config.yaml", stringify({ version: 1, ...config }));
}

/** Starts a command that stays, and resolves once its log says that it has started. */
export async function startCommand(args: string[]) {
  const running = follow(spawn(process.execPath, [MAIN, ...args], { stdio: ["ignore", "ignore", "pipe"] }));
  onTestFinished(() => void running.child.kill("SIGKILL"));
  const url: string = (await startedEntry(running)).http;
  return { ...running, url, metric: (series: string) => readMetric(url, series) };
}
