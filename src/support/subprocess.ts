// The one way to run another program: its pipes, how it ended, and stopping it with all that it started.
import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { constants } from "node:os";
import { printable } from "./text.ts";

export type OnText = (text: string) => void;

export interface SubprocessOptions {
  /** Gets its standard output in pieces, as they come. By default it is thrown away. */
  readonly stdout?: OnText | "inherit";
  readonly stderr?: OnText;
}

export interface Exit {
  /** Null if a signal ended it, or if it could not start. */
  readonly code: number | null;
  /** For a message: "it exited with code 3". */
  readonly description: string;
}

/** How long each way of ending a program gets before the next is tried. */
export interface StopTimes {
  /** From the end of its input to SIGTERM. */
  readonly termAfterMs?: number;
  /** From SIGTERM to SIGKILL. */
  readonly killAfterMs: number;
}

const KEPT_STDERR_CHARACTERS = 4000;
const MAX_QUOTED_CHARACTERS = 400;
/** Room for the read-back of the largest surface, as JSON. */
const MAX_LINE_CHARACTERS = 2 ** 20;

/** Never throws or rejects: a program that cannot start is one that has exited, with the cause in its `Exit`. */
export class Subprocess {
  /** The program itself has ended. Something that it started may still run, and hold its pipes open. */
  readonly exited: Promise<Exit>;
  /** It has ended, and all its output has been passed on. */
  readonly closed: Promise<Exit>;
  readonly #child: ChildProcess;
  readonly #leadsGroup: boolean;
  #isClosed = false;
  #stderrTail = "";

  /** Runs a user's command line as it stands, in a process group of its own, so that signals reach all that it starts. */
  static shell(command: string, options: SubprocessOptions = {}): Subprocess {
    return new Subprocess("/bin/sh", ["-c", command], true, options);
  }

  /** Runs a program with no shell, in our own process group, so that Ctrl-C ends it with us. */
  static program(file: string, args: readonly string[], options: SubprocessOptions = {}): Subprocess {
    return new Subprocess(file, args, false, options);
  }

  private constructor(file: string, args: readonly string[], detached: boolean, { stdout, stderr }: SubprocessOptions) {
    const output = typeof stdout === "function" ? "pipe" : (stdout ?? "ignore");
    const child = spawn(file, args, { detached, stdio: ["pipe", output, "pipe"] });
    this.#child = child;
    this.#leadsGroup = detached;
    this.exited = exitOf(child, "exit");
    this.closed = exitOf(child, "close");
    void this.closed.then(() => {
      this.#isClosed = true;
    });
    // A program need not read its input.
    child.stdin?.on("error", () => {});
    if (typeof stdout === "function") child.stdout?.setEncoding("utf8").on("data", stdout);
    child.stderr?.setEncoding("utf8").on("data", (text: string) => {
      this.#stderrTail = (this.#stderrTail + text).slice(-KEPT_STDERR_CHARACTERS);
      stderr?.(text);
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** The last line of its standard error, where a traceback has its cause. Safe to print, and empty for none. */
  get lastErrorLine(): string {
    return printable(this.#stderrTail.trim().split("\n").at(-1)!).slice(0, MAX_QUOTED_CHARACTERS);
  }

  write(text: string): void {
    this.#child.stdin?.write(text);
  }

  /** It has not read all that was written, so more would only pile up in memory. */
  get inputIsFull(): boolean {
    return this.#child.stdin?.writableNeedDrain ?? false;
  }

  endInput(): void {
    this.#child.stdin?.end();
  }

  /** Whether it closes within this time. */
  closesWithin(timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, timeoutMs, false);
      void this.closed.then(() => {
        clearTimeout(timer);
        resolve(true);
      });
    });
  }

  /** For a command that may leave a daemon behind: the pipes that the daemon holds no longer keep us from exiting. */
  unrefPipes(): void {
    for (const pipe of [this.#child.stdout, this.#child.stderr]) (pipe as Socket | null)?.unref();
  }

  /** Ends its input, then sends SIGTERM, then SIGKILL, for as long as it has not closed. */
  async stop({ termAfterMs = 0, killAfterMs }: StopTimes): Promise<void> {
    this.endInput();
    if (await this.closesWithin(termAfterMs)) return;
    this.#signal("SIGTERM");
    if (await this.closesWithin(killAfterMs)) return;
    this.kill();
    await this.closed;
  }

  /** Sends SIGKILL at once. */
  kill(): void {
    this.#signal("SIGKILL");
    // Something that has left the group may still hold the pipes, and would keep `closed` from resolving.
    this.#child.stdout?.destroy();
    this.#child.stderr?.destroy();
  }

  #signal(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    // Once it has closed, its id may be another process's.
    if (pid === undefined || this.#isClosed) return;
    try {
      if (this.#leadsGroup) process.kill(-pid, signal);
      else this.#child.kill(signal);
    } catch {
      // The group has just ended, or has become another user's.
    }
  }
}

/** Runs a program on our own terminal or pipes, and passes SIGTERM on to it. Resolves with its status, as a shell has it. */
export async function runAttached(file: string, args: readonly string[]): Promise<number> {
  const child = spawn(file, args, { stdio: "inherit" });
  process.on("SIGTERM", () => child.kill("SIGTERM"));
  // The terminal sends Ctrl-C to the program too, and it decides whether to end.
  process.on("SIGINT", () => process.stdin.isTTY || child.kill("SIGINT"));
  const { code } = await exitOf(child, "exit");
  return code ?? (child.signalCode ? 128 + constants.signals[child.signalCode] : 127);
}

/** Starts a Node program that may outlive us, by way of `file`. It gets a channel for messages, and its output goes to a file. */
export function startDaemon(file: string, args: readonly string[], logFd: number): ChildProcess {
  return spawn(file, args, { detached: true, stdio: ["ignore", logFd, logFd, "ipc"] });
}

function exitOf(child: ChildProcess, event: "exit" | "close"): Promise<Exit> {
  return new Promise((resolve) => {
    child.on("error", ({ message }) => resolve({ code: null, description: `it could not start (${message})` }));
    child.once(event, (code: number | null, signal: string | null) => {
      resolve({ code, description: signal ? `${signal} ended it` : `it exited with code ${code}` });
    });
  });
}

/** Joins pieces of output into lines, without their LF or CRLF. A line of over a million characters is cut short. */
export function byLine(onLine: OnText): OnText {
  let partial = "";
  return (text) => {
    const lines = (partial + text).split("\n").map((line) => line.slice(0, MAX_LINE_CHARACTERS));
    partial = lines.pop()!;
    for (const line of lines) onLine(line.replace(/\r$/, ""));
  };
}
