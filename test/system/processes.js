// Real processes on loopback, for the system tests and the benchmarks. All of them end with this one.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { follow } from "../support/child-process.js";

export { until } from "../support/child-process.js";

const children = new Set();
process.once("exit", () => {
  for (const child of children) child.kill("SIGKILL");
});
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));

/** Free ports below the range that the kernel hands out, so that a restarted server finds its own still free. */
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
  children.add(child);
  const ended = once(child, "close").finally(() => children.delete(child));
  return {
    ...follow(child),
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
