import type { Context } from "../../../bus/context.ts";
import { type LivePlan, pairUp, streamsOf } from "../../../model/plan.ts";
import type { Cancel } from "../../../support/clock.ts";
import { messageOf } from "../../../support/errors.ts";

/** All that a cell's radio and cable should be doing. */
export interface Duty {
  readonly onAir: boolean;
  readonly plan: LivePlan | undefined;
  readonly admittedBps: ReadonlyMap<string, number>;
}

export const IDLE: Duty = { onAir: false, plan: undefined, admittedBps: new Map() };

const RETRY_MS = { first: 100, last: 5000 };

/** The line that the user's command reads. Each is the whole state, so that skipping one loses nothing. */
export function dutyToJson(cell: string, { onAir, plan, admittedBps }: Duty): string {
  const helpers = streamsOf(plan).map((helper) => ({
    cell: helper.cell,
    rate_bps: helper.rateBps,
    precoder: pairUp(helper.precoder),
  }));
  return `${JSON.stringify({
    version: 1,
    cell,
    on_air: onAir,
    plan: plan ? { id: plan.id, band: plan.band, helpers } : null,
    admitted_bps: Object.fromEntries(admittedBps),
  })}\n`;
}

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
  #stopped = false;

  constructor(run: (input: string) => Promise<void>, context: Pick<Context, "clock" | "log">) {
    this.#run = run;
    this.#context = context;
  }

  /** The newest state has been taken. */
  get settled(): boolean {
    return this.#applied === this.#wanted;
  }

  set(input: string): void {
    if (this.#stopped || input === this.#wanted) return;
    [this.#wanted, this.#failures] = [input, 0];
    this.#next();
  }

  /** Gives a last state one try, after the run that is under way. */
  async stop(input: string): Promise<void> {
    this.#stopped = true;
    this.#cancelRetry?.();
    await this.#running;
    if (input !== this.#applied) await this.#apply(input);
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
    } catch (error) {
      this.#context.log.warn(`the --exec command failed: ${messageOf(error)}`);
    }
  }
}
