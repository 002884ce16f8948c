// A testbed from the outside: bringing it up, entering its hosts, and taking it down.
import { once } from "node:events";
import { closeSync, openSync, writeFileSync } from "node:fs";
import { createServer, type Server } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { stringify } from "yaml";
import type { Fault } from "../bus/faults.ts";
import type { ConfigInput } from "../config/schema.ts";
import { InputError, messageOf, UnavailableError } from "../support/errors.ts";
import { startDaemon } from "../support/subprocess.ts";
import { DEFAULT_NETWORK, testbedConfig } from "./config.ts";
import { ask, type CellView, type Description } from "./control.ts";
import { Folder } from "./folder.ts";
import { checkMachine, enterNamespaces, extendPath, namespaceFlags } from "./namespaces.ts";
import { lastLineOf, script } from "./service.ts";
import type { Outcome } from "./supervisor.ts";

const STOP_WITHIN_MS = 10_000;

export interface UpOptions {
  /** A config file, or its keys. */
  readonly network?: string | ConfigInput;
  readonly scale?: number;
  /** Of the dashboard, on loopback. By default a free one. */
  readonly port?: number;
  readonly signal?: AbortSignal;
}

async function listenOnLoopback(port: number): Promise<Server> {
  const listener = createServer();
  await once(listener.listen(port, "127.0.0.1"), "listening").catch((error) => {
    throw new UnavailableError(`cannot serve the dashboard: ${messageOf(error)}. Give another --port.`);
  });
  return listener;
}

export class Testbed {
  readonly #name: string;
  readonly #folder: Folder;
  #supervisor: ReturnType<typeof startDaemon> | undefined;

  constructor(name: string) {
    this.#name = name;
    this.#folder = Folder.named(name);
    extendPath();
  }

  /** Resolves once every cell is armed. The testbed ends with this process, unless it is told to `stay`. */
  async up({ network = DEFAULT_NETWORK, scale, port = 0, signal }: UpOptions = {}): Promise<Description> {
    const folder = this.#folder;
    const config = await testbedConfig(network, scale);
    await checkMachine();
    if (folder.pid !== undefined) {
      throw new InputError(`the testbed "${this.#name}" is up already. Take it down, or give another --name.`);
    }
    const listener = await listenOnLoopback(port);
    try {
      folder.remove();
      folder.create();
      writeFileSync(folder.config, stringify(config));
      return await this.#start(listener, signal);
    } catch (error) {
      await this.down();
      throw error;
    } finally {
      listener.close();
    }
  }

  async stay(): Promise<void> {
    const supervisor = this.#supervisor!;
    await new Promise((sent) => supervisor.send("stay", sent));
    supervisor.disconnect();
    supervisor.unref();
  }

  /** Says whether it was up. */
  async down(): Promise<boolean> {
    const folder = this.#folder;
    const { pid } = folder;
    if (this.#supervisor?.connected) this.#supervisor.disconnect();
    else if (pid !== undefined) void ask(folder.controlSocket, "stop").catch(() => {});
    const deadlineMs = Date.now() + STOP_WITHIN_MS;
    while (pid !== undefined && folder.holds(pid)) {
      if (Date.now() > deadlineMs) process.kill(pid, "SIGKILL");
      await sleep(20);
    }
    folder.remove();
    return pid !== undefined;
  }

  /** The command line that runs `command` on a host. */
  async commandOn(host: string, command: readonly string[]): Promise<string[]> {
    const holder = `/proc/${this.#runningPid()}/root/proc/${await ask(this.#folder.controlSocket, "pidOf", host)}`;
    return enterNamespaces(holder, command);
  }

  async apply(fault: Fault): Promise<void> {
    this.#runningPid();
    return ask(this.#folder.controlSocket, "apply", fault);
  }

  look(cell: string): Promise<CellView> {
    return ask(this.#folder.controlSocket, "look", cell);
  }

  #runningPid(): number {
    const { pid } = this.#folder;
    if (pid !== undefined) return pid;
    throw new UnavailableError(`no testbed "${this.#name}" is up. Start it with "testbed up", or give another --name.`);
  }

  async #start(listener: Server, signal: AbortSignal | undefined): Promise<Description> {
    const folder = this.#folder;
    const logPath = folder.log("core.air");
    const log = openSync(logPath, "a");
    // The shell is the namespace's first process, and so collects those whose parents have died.
    const first = ["sh", "-c", '"$@"; exit', "sh", ...script("supervisor.js"), folder.path];
    const supervisor = startDaemon("unshare", [...namespaceFlags(), ...first], log);
    closeSync(log);
    this.#supervisor = supervisor;
    writeFileSync(folder.pidFile, String(supervisor.pid));
    supervisor.send("start", listener, () => {});
    const outcome = await new Promise<Outcome>((resolve) => {
      const interrupted = (): void => resolve({ failure: "it was interrupted" });
      supervisor.once("message", resolve);
      supervisor.once("exit", () => resolve({ failure: lastLineOf(logPath) }));
      signal?.addEventListener("abort", interrupted);
      if (signal?.aborted) interrupted();
    });
    if ("ready" in outcome) return outcome.ready;
    throw new UnavailableError(`the testbed did not come up: ${outcome.failure}`);
  }
}
