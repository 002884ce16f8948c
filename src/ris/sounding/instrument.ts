// Runs the user's measurement. The command line is theirs alone: the pattern reaches it on standard input.
import { EventEmitter, once } from "node:events";
import type { Pattern } from "../../model/pattern.ts";
import { UnavailableError } from "../../support/errors.ts";
import { type Exit, Subprocess } from "../../support/subprocess.ts";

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

/** For a radio's driver to close its device. */
const GRACE_MS = 2000;

/** One run of the command. It emits "change" when it prints or ends. */
class Run extends EventEmitter {
  readonly child: Subprocess;
  output = "";
  /** Set once it has ended, and all that it printed is in `output`. */
  exit: Exit | undefined;

  constructor(command: string) {
    super();
    this.child = Subprocess.shell(command, {
      stdout: (text) => {
        if (this.output.length <= MAX_OUTPUT_CHARACTERS) this.output += text;
        this.emit("change");
      },
    });
    void this.child.closed.then((exit) => {
      this.exit = exit;
      this.emit("change");
    });
  }

  failure(cause: string, advice: string): UnavailableError {
    const { lastErrorLine } = this.child;
    return new UnavailableError(`${cause}${lastErrorLine && `, after saying "${lastErrorLine}"`}. ${advice}.`);
  }

  async until(done: () => boolean, timeoutMs: number, signal: AbortSignal): Promise<boolean> {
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
    run.child.write(`${JSON.stringify({ index, count, pattern: Array.from(pattern) })}\n`);
    if (!keepRunning) run.child.endInput();

    const flooded = (): boolean => run.output.length > MAX_OUTPUT_CHARACTERS;
    const hasLine = (): boolean => keepRunning && run.output.trimStart().includes("\n");
    if (!(await run.until(() => run.exit !== undefined || hasLine() || flooded(), timeoutMs, signal))) {
      const advice = `${keepRunning ? "Flush each line" : "Have it exit when it has printed"}, or raise --timeout-ms`;
      throw run.failure(`it gave no answer in ${timeoutMs} ms`, advice);
    }
    if (flooded()) throw run.failure("it printed more than 4 MiB", "Print the measurement alone");
    if (keepRunning ? !hasLine() : run.exit!.code !== 0)
      throw run.failure(run.exit!.description, "Check the --measure command");
    const { output } = run;
    run.output = "";
    return output;
  }

  /** After the last pattern: a command that stays is told so by the end of its input, and may tidy up. */
  finish(): Promise<void> {
    return this.#stop(GRACE_MS);
  }

  stop(): Promise<void> {
    return this.#stop(0);
  }

  async #stop(termAfterMs: number): Promise<void> {
    await this.#run?.child.stop({ termAfterMs, killAfterMs: GRACE_MS });
    this.#run = undefined;
  }
}
