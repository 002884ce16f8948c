import { EventEmitter } from "node:events";
import { accessSync, constants } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { UnavailableError } from "../support/errors.ts";
import { byLine, Subprocess } from "../support/subprocess.ts";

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
  const log = new EventEmitter();
  const args = ["-a", "127.0.0.1", "-p", "-1", "-js", "-sd", folder, ...flags];
  const child = Subprocess.program(program, args, { stderr: byLine((line) => log.emit("line", line)) });
  const kill = (): void => child.kill();
  process.once("exit", kill);
  async function stop(): Promise<void> {
    process.off("exit", kill);
    kill();
    await child.closed;
    await rm(folder, { recursive: true, force: true });
  }

  const timer = setTimeout(kill, START_TIMEOUT_MS);
  const started = await Promise.race([addressWhenReady(log), child.closed]);
  clearTimeout(timer);
  if (typeof started === "string") return { url: `nats://${started}`, pid: child.pid!, stop };
  await stop();
  throw new UnavailableError(`${program} did not start: ${child.lastErrorLine || started.description}`);
}

function addressWhenReady(log: EventEmitter): Promise<string> {
  let address = "";
  return new Promise((resolve) => {
    log.on("line", (line: string) => {
      address = /client connections on (\S+)/.exec(line)?.[1] ?? address;
      if (line.endsWith("Server is ready")) resolve(address);
    });
  });
}
