// Real processes on loopback, for the system tests and the benchmarks. All of them end with this one.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 60_000;
const children = new Set();
process.once("exit", () => {
  for (const child of children) child.kill("SIGKILL");
});
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

/** Waits for a truthy value, and returns it. A probe that throws is asked again. */
export async function until(what, probe, everyMs = 50) {
  let cause;
  for (const endMs = Date.now() + PATIENCE_MS; Date.now() < endMs; await sleep(everyMs)) {
    try {
      const value = await probe();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
  }
  throw new Error(`gave up waiting for ${what}`, { cause });
}

/** They lie below the range that the kernel hands out, so that a restarted server finds its own still free. */
export async function sparePorts(count) {
  const ports = new Set();
  while (ports.size < count) {
    const port = 20_000 + Math.floor(Math.random() * 12_000);
    const server = createServer().listen(port, "127.0.0.1");
    await once(server, "listening").then(
      () => once(server.close(), "close").then(() => ports.add(port)),
      () => {},
    );
  }
  return [...ports];
}

export function launch(program, args) {
  const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"] });
  const lines = [];
  createInterface(child.stderr).on("line", (line) => lines.push(line));
  children.add(child);
  const ended = once(child, "close").finally(() => children.delete(child));
  return {
    lines,
    ended,
    signal: (name) => child.kill(name),
    get alive() {
      return children.has(child);
    },
    async kill() {
      child.kill("SIGKILL");
      await ended;
    },
  };
}
