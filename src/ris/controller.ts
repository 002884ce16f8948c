import type { Description, Outcome, Reading } from "../bus/messages/controller.ts";
import { InputError } from "../model/errors.ts";
import { type Fence, obeys } from "../model/fence.ts";
import { type Pattern, patternFault, samePattern } from "../model/pattern.ts";
import type { Driver } from "./driver.ts";
import { Turns } from "./turns.ts";

/** One surface, as its controller offers it: here in the process, or at the far end of a gRPC call. */
export interface Surface {
  describe(): Promise<Description>;
  read(): Promise<Reading>;
  hold(fence: Fence, holder: string, pattern: Pattern): Promise<Outcome>;
  release(fence: Fence): Promise<Outcome>;
  /** Has no fence and moves none, so it cannot disturb a leader. Refused while the surface is held. */
  setDayPattern(pattern: Pattern): Promise<Outcome>;
}

/** Resolves once the day pattern would outlast a restart. */
export type SaveDayPattern = (pattern: Pattern) => Promise<void>;

const MAX_WAITING_CALLS = 64;

/** Lays recovery over a surface's day job. Every call ends by making the board show what is wanted now. */
export class Controller implements Surface {
  readonly #driver: Driver;
  readonly #save: SaveDayPattern;
  #dayPattern: Pattern;
  #held: { readonly holder: string; readonly pattern: Pattern } | undefined;
  #fence: Fence | undefined;
  /** The last write, and its read-back. A board that shows anything else has rebooted. */
  #written: { readonly pattern: Pattern; readonly shown: Pattern } | undefined;
  readonly #board = new Turns(MAX_WAITING_CALLS, "the board is not keeping up");
  /** Apart from the board's, so that a hold never waits for the disk. */
  readonly #disk = new Turns(MAX_WAITING_CALLS, "the disk is not keeping up");

  constructor(driver: Driver, dayPattern: Pattern, save: SaveDayPattern = async () => {}) {
    this.#save = save;
    this.#driver = driver;
    this.#dayPattern = dayPattern;
  }

  async describe(): Promise<Description> {
    return this.#driver.description;
  }

  read(): Promise<Reading> {
    return this.#board.take(() => this.#reconcile());
  }

  async hold(fence: Fence, holder: string, pattern: Pattern): Promise<Outcome> {
    this.#check(pattern);
    return this.#command(fence, { holder, pattern });
  }

  release(fence: Fence): Promise<Outcome> {
    return this.#command(fence, undefined);
  }

  /** A hold that arrives while the pattern is being saved comes after it: the new day pattern shows on release. */
  async setDayPattern(pattern: Pattern): Promise<Outcome> {
    this.#check(pattern);
    const refused = await this.#disk.take(async () => {
      if (this.#held !== undefined) return true;
      await this.#save(pattern);
      this.#dayPattern = pattern;
      return false;
    });
    return { reading: await this.read(), refused };
  }

  #check(pattern: Pattern): void {
    const { elements, stateCount } = this.#driver.description;
    const fault = patternFault(pattern, elements, stateCount);
    if (fault !== undefined) throw new InputError(fault);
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
