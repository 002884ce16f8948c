import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import type { Subprocess } from "../support/subprocess.ts";
import { printable } from "../support/text.ts";
import type { Host } from "./host.ts";

const RESTART_MS = 500;

/** The command line of one of the product's own scripts, by its path from this folder. */
export function script(path: string): string[] {
  return [process.execPath, fileURLToPath(new URL(path, import.meta.url))];
}

/** A program on one of the hosts. Like the shipped systemd units, it is started again if it fails or is killed. */
export class Service {
  /** Resolves with the cause if it ever fails. */
  readonly failed: Promise<string>;
  readonly #host: Host;
  readonly #command: readonly string[];
  readonly #log: string;
  #onFailure: (cause: string) => void = () => {};
  #child: Subprocess | undefined;
  #restart: NodeJS.Timeout | undefined;

  constructor(host: Host, command: readonly string[], log: string) {
    this.#host = host;
    this.#command = command;
    this.#log = log;
    this.failed = new Promise((resolve) => {
      this.#onFailure = resolve;
    });
    this.start();
  }

  start(): void {
    const child = this.#host.start(["sh", "-c", 'exec "$@" >>"$0" 2>&1', this.#log, ...this.#command]);
    this.#child = child;
    void child.exited.then(({ code, description }) => {
      if (this.#child !== child || code === 0) return;
      this.#onFailure(`${basename(this.#log, ".log")} failed: ${lastLineOf(this.#log) || description}`);
      this.#restart = setTimeout(() => this.start(), RESTART_MS);
    });
  }

  /** It stays dead until `start`. */
  async kill(): Promise<void> {
    const child = this.#child;
    this.#child = undefined;
    clearTimeout(this.#restart);
    child?.kill();
    await child?.exited;
  }
}

export function lastLineOf(log: string): string {
  try {
    const line = readFileSync(log, "utf8").trim().split("\n").at(-1)!;
    return printable(line.replace(/^ris-backhaul: /, "")).slice(0, 400);
  } catch {
    return "";
  }
}
