import type { Context } from "../../../bus/context.ts";
import type { Cancel } from "../../../support/clock.ts";
import { messageOf } from "../../../support/errors.ts";

const RETRY_MS = { first: 100, last: 5000 };

/** Hands state to something slow and fallible: one run at a time, always of the newest, until one succeeds. */
export class StateApplier {
  readonly #run: (input: string) => Promise<void>;
  readonly #context: Pick<Context, "clock" | "log">;
  #wanted: string | undefined;
  /** Unknown after a failure, which may have done half of its work. */
  #applied: string | undefined;
  #running: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;
  #failures = 0;
  #fault: string | undefined;
  #stopped = false;

  constructor(run: (input: string) => Promise<void>, context: Pick<Context, "clock" | "log">) {
    this.#run = run;
    this.#context = context;
  }

  /** The newest state has been taken. */
  get settled(): boolean {
    return this.#applied === this.#wanted;
  }

  /** Why the latest run that has ended failed, if it did. */
  get fault(): string | undefined {
    return this.#fault;
  }

  set(input: string): void {
    if (this.#stopped || input === this.#wanted) return;
    this.#wanted = input;
    this.#failures = 0;
    this.#next();
  }

  /** Gives a last state one try, after the run that is under way. By default that is the newest. */
  async stop(input: string | undefined = this.#wanted): Promise<void> {
    this.#stopped = true;
    this.#cancelRetry?.();
    await this.#running;
    if (input !== undefined && input !== this.#applied) await this.#apply(input);
  }

  #next(): void {
    const input = this.#wanted;
    if (this.#running || this.#stopped || input === undefined || this.settled) return;
    this.#cancelRetry?.();
    this.#running = this.#apply(input).then(() => {
      this.#running = undefined;
      if (this.#wanted !== input) this.#next();
      else if (!this.settled && !this.#stopped) this.#retry();
    });
  }

  #retry(): void {
    const waitMs = Math.min(RETRY_MS.last, RETRY_MS.first * 2 ** this.#failures++);
    this.#cancelRetry = this.#context.clock.after(waitMs, () => this.#next());
  }

  async #apply(input: string): Promise<void> {
    this.#applied = undefined;
    try {
      await this.#run(input);
      this.#applied = input;
      this.#fault = undefined;
    } catch (error) {
      this.#fault = `the --exec command failed: ${messageOf(error)}`;
      this.#context.log.warn(this.#fault);
    }
  }
}
