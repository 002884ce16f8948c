// Runs the user's measurement. The command line is theirs alone: the pattern reaches it on standard input.
import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import type { Pattern } from "../../model/pattern.ts";
import { UnavailableError } from "../../support/errors.ts";

export interface Request {
  readonly index: number;
  readonly count: number;
  readonly pattern: Pattern;
}

export interface Instrument {
  /** What the measurement printed. An error's message goes on from "the measurement failed: ". */
  measure(request: Request, signal: AbortSignal): Promise<string>;
  /** Ends whatever runs. The next measurement starts afresh. */
  stop(): Promise<void>;
}

export interface CommandSettings {
  readonly command: string;
  readonly timeoutMs: number;
  /** One process answers every pattern, with a line for each. */
  readonly keepRunning: boolean;
}

/** Twice what the largest channel takes with generous indentation. */
const MAX_OUTPUT_CHARACTERS = 4 * 2 ** 20;
const MAX_COMPLAINT_CHARACTERS = 200;

/** For a radio's driver to close its device. */
const GRACE_MS = 2000;

/** One run of the command. It emits "change" when it prints or ends. */
class Run extends EventEmitter {
  readonly child: ChildProcessWithoutNullStreams;
  output = "";
  /** How it ended, once it has. */
  ending: string | undefined;
  #errors = "";

  constructor(command: string) {
    super();
    // A group of its own, so that stopping it also stops what the shell started.
    this.child = spawn(command, { shell: true, detached: true });
    // A measurement need not read its input.
    this.child.stdin.on("error", () => {});
    this.child.stdout.setEncoding("utf8").on("data", (text: string) => {
      if (this.output.length <= MAX_OUTPUT_CHARACTERS) this.output += text;
      this.emit("change");
    });
    this.child.stderr.setEncoding("utf8").on("data", (text: string) => {
      this.#errors = (this.#errors + text).slice(-10 * MAX_COMPLAINT_CHARACTERS);
    });
    this.child.on("error", (error) => this.#end(`it could not start (${error.message})`));
    this.child.on("close", (code, signal) => this.#end(signal ? `${signal} ended it` : `it exited with code ${code}`));
  }

  /** Quotes the last line of its standard error, where a traceback has its cause. */
  failure(cause: string, advice: string): UnavailableError {
    const last = this.#errors.trim().split("\n").at(-1)!.replace(/\p{C}/gu, " ").slice(0, MAX_COMPLAINT_CHARACTERS);
    return new UnavailableError(`${cause}${last && `, after saying "${last}"`}. ${advice}.`);
  }

  async until(done: () => boolean, timeoutMs: number, signal?: AbortSignal): Promise<boolean> {
    let late = false;
    const timer = setTimeout(() => {
      late = true;
      this.emit("change");
    }, timeoutMs);
    try {
      while (!done() && !late) await once(this, "change", { signal });
      return done();
    } finally {
      clearTimeout(timer);
    }
  }

  async stop(): Promise<void> {
    this.child.stdin.end();
    for (const signal of ["SIGTERM", "SIGKILL"]) {
      if (this.ending !== undefined) return;
      try {
        process.kill(-this.child.pid!, signal);
      } catch {
        break;
      }
      await this.until(() => this.ending !== undefined, GRACE_MS);
    }
    // Something that left the group may still hold these open.
    this.child.stdout.destroy();
    this.child.stderr.destroy();
  }

  #end(ending: string): void {
    this.ending ??= ending;
    this.emit("change");
  }
}

export class CommandInstrument implements Instrument {
  readonly #settings: CommandSettings;
  #run: Run | undefined;

  constructor(settings: CommandSettings) {
    this.#settings = settings;
  }

  async measure({ index, count, pattern }: Request, signal: AbortSignal): Promise<string> {
    const { command, timeoutMs, keepRunning } = this.#settings;
    const run = keepRunning && this.#run ? this.#run : new Run(command);
    this.#run = run;
    // Taking this for the answer would pair each later measurement with the wrong pattern.
    if (run.output.trim() !== "")
      throw run.failure("it printed more than was asked", "Print one line for each pattern");
    run.child.stdin.write(`${JSON.stringify({ index, count, pattern: Array.from(pattern) })}\n`);
    if (!keepRunning) run.child.stdin.end();

    const flooded = (): boolean => run.output.length > MAX_OUTPUT_CHARACTERS;
    const hasLine = (): boolean => keepRunning && run.output.trimStart().includes("\n");
    if (!(await run.until(() => run.ending !== undefined || hasLine() || flooded(), timeoutMs, signal))) {
      const advice = `${keepRunning ? "Flush each line" : "Have it exit when it has printed"}, or raise --timeout-ms`;
      throw run.failure(`it gave no answer in ${timeoutMs} ms`, advice);
    }
    if (flooded()) throw run.failure("it printed more than 4 MiB", "Print the channel alone");
    if (keepRunning ? !hasLine() : run.child.exitCode !== 0)
      throw run.failure(run.ending!, "Check the --measure command");
    const { output } = run;
    run.output = "";
    return output;
  }

  /** After the last pattern: a command that stays is told so by the end of its input, and may tidy up. */
  async finish(): Promise<void> {
    const run = this.#run;
    run?.child.stdin.end();
    await run?.until(() => run.ending !== undefined, GRACE_MS);
    await this.stop();
  }

  async stop(): Promise<void> {
    await this.#run?.stop();
    this.#run = undefined;
  }
}
