import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { expect, onTestFinished } from "vitest";
import { stringify } from "yaml";
import { MAIN, scratchFile } from "./cli.ts";

/** Holds a loopback port until it is closed, or the test ends. */
export async function busyPort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return { port: server.address().port as number, close: () => once(server.close(), "close") };
}

export async function freePort() {
  const { port, close } = await busyPort();
  await close();
  return port;
}

export function configFile(config: object) {
  return scratchFile("config.yaml", stringify({ version: 1, ...config }));
}

/** Starts a command that stays, and resolves once its log says that it has started. */
export async function startCommand(args: string[]) {
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: ["ignore", "ignore", "pipe"] });
  const exited = once(child, "close").then(([code]) => code);
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines: string[] = [];
  createInterface(child.stderr).on("line", (line) => lines.push(line));
  const logs = () => lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line));
  await expect.poll(() => child.exitCode !== null || logs().some(({ msg }) => msg === "started")).toBe(true);
  if (child.exitCode !== null) throw new Error(`${args.join(" ")} ended: ${lines.join("\n")}`);
  const url: string = logs().find(({ msg }) => msg === "started").http;

  /** The value of one series, such as `backhaul_links{link="up"}`. */
  async function metric(series: string) {
    const text = await (await fetch(`${url}/metrics`)).text();
    const line = text.split("\n").find((each) => each.startsWith(`${series} `));
    return line === undefined ? undefined : Number(line.slice(series.length));
  }
  return { child, exited, lines, logs, url, metric };
}
