import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, constants } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { UnavailableError } from "../support/errors.ts";

const START_TIMEOUT_MS = 10_000;

export interface NatsServer {
  readonly url: string;
  readonly pid: number;
  stop(): Promise<void>;
}

export function findOnPath(program: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, program)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** A private server on a free loopback port, with JetStream in a temporary folder. `flags` come last, and so win. */
export async function startNatsServer(program: string, flags: readonly string[] = []): Promise<NatsServer> {
  const folder = await mkdtemp(join(tmpdir(), "ris-backhaul-nats-"));
  const child = spawn(program, ["-a", "127.0.0.1", "-p", "-1", "-js", "-sd", folder, ...flags], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const ended = once(child, "close").catch(() => {});
  const kill = (): boolean => child.kill("SIGKILL");
  process.once("exit", kill);
  const stop = async (): Promise<void> => {
    process.off("exit", kill);
    kill();
    await ended;
    await rm(folder, { recursive: true, force: true });
  };

  const timer = setTimeout(kill, START_TIMEOUT_MS);
  let [address, lastLine] = ["", "it printed nothing"];
  for await (lastLine of createInterface(child.stderr)) {
    address = /client connections on (\S+)/.exec(lastLine)?.[1] ?? address;
    if (lastLine.endsWith("Server is ready")) break;
  }
  clearTimeout(timer);
  child.stderr.resume();
  if (lastLine.endsWith("Server is ready")) return { url: `nats://${address}`, pid: child.pid!, stop };
  await stop();
  throw new UnavailableError(`${program} did not start: ${lastLine}`);
}
