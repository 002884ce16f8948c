import type { Description, Outcome, Reading } from "../bus/messages/controller.ts";
import { InputError, UnavailableError } from "../model/errors.ts";
import { type Fence, obeys } from "../model/fence.ts";
import { type Pattern, patternFault, samePattern } from "../model/pattern.ts";
import type { Driver } from "./driver.ts";

/** One surface, as its controller offers it: here in the process, or at the far end of a gRPC call. */
export interface Surface {
  describe(): Promise<Description>;
  read(): Promise<Reading>;
  hold(fence: Fence, holder: string, pattern: Pattern): Promise<Outcome>;
  release(fence: Fence): Promise<Outcome>;
}

const MAX_WAITING_CALLS = 64;

/** Lays recovery over a surface's day job. Every call ends by making the board show what is wanted now. */
export class Controller implements Surface {
  readonly #driver: Driver;
  readonly #dayPattern: Pattern;
  #held: { readonly holder: string; readonly pattern: Pattern } | undefined;
  #fence: Fence | undefined;
  /** The last write, and its read-back. A board that shows anything else has rebooted. */
  #written: { readonly pattern: Pattern; readonly shown: Pattern } | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(driver: Driver, dayPattern: Pattern) {
    this.#driver = driver;
    this.#dayPattern = dayPattern;
  }

  async describe(): Promise<Description> {
    return this.#driver.description;
  }

  read(): Promise<Reading> {
    if (this.#waiting >= MAX_WAITING_CALLS) return Promise.reject(new UnavailableError("the board is not keeping up"));
    this.#waiting++;
    const reading = this.#queue.then(() => this.#reconcile()).finally(() => this.#waiting--);
    this.#queue = reading.catch(() => {});
    return reading;
  }

  async hold(fence: Fence, holder: string, pattern: Pattern): Promise<Outcome> {
    const { elements, stateCount } = this.#driver.description;
    const fault = patternFault(pattern, elements, stateCount);
    if (fault !== undefined) throw new InputError(fault);
    return this.#command(fence, { holder, pattern });
  }

  release(fence: Fence): Promise<Outcome> {
    return this.#command(fence, undefined);
  }

  async #command(fence: Fence, held: { holder: string; pattern: Pattern } | undefined): Promise<Outcome> {
    const refused = !obeys(this.#fence, fence);
    if (!refused) [this.#fence, this.#held] = [fence, held];
    return { reading: await this.read(), refused };
  }

  async #reconcile(): Promise<Reading> {
    const [held, fence, dayPattern] = [this.#held, this.#fence, this.#dayPattern];
    const pattern = await this.#show(held?.pattern ?? dayPattern);
    return { pattern, verified: this.#driver.read !== undefined, dayPattern, holder: held?.holder ?? "", fence };
  }

  async #show(pattern: Pattern): Promise<Pattern> {
    const driver = this.#driver;
    const last = this.#written;
    // If a call below fails, nobody knows what the board shows.
    this.#written = undefined;
    if (last === undefined || samePattern(last.pattern, pattern)) {
      const shown = (await driver.read?.()) ?? last?.shown;
      if (shown !== undefined && samePattern(shown, last?.shown ?? pattern)) return this.#remember(pattern, shown);
    }
    await driver.write(pattern);
    return this.#remember(pattern, (await driver.read?.()) ?? pattern);
  }

  #remember(pattern: Pattern, shown: Pattern): Pattern {
    this.#written = { pattern, shown };
    return shown;
  }
}
