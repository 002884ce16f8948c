import type { Description, Outcome, Reading } from "../bus/messages/controller.ts";
import { type Fence, obeys } from "../model/fence.ts";
import { type Pattern, patternFault, samePattern, withStuck } from "../model/pattern.ts";
import { InputError } from "../support/errors.ts";
import { SerialQueue } from "../support/serial-queue.ts";
import type { Driver } from "./driver.ts";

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

interface Written {
  readonly pattern: Pattern;
  readonly shown: Pattern;
  readonly verified: boolean;
}

/**
 * Shows a held pattern in place of the day pattern for as long as it is held. Every call ends by making the board show
 * the pattern that is wanted now.
 */
export class Controller implements Surface {
  readonly #driver: Driver;
  readonly #save: SaveDayPattern;
  #dayPattern: Pattern;
  #held: { readonly holder: string; readonly pattern: Pattern } | undefined;
  #fence: Fence | undefined;
  /** The last write, and its read-back. A board that shows anything else has rebooted. */
  #written: Written | undefined;
  readonly #board = new SerialQueue("the board");
  /** Calls that find the board busy share its next turn, so a slow or silent board builds no queue. */
  #nextReading: Promise<Reading> | undefined;
  /** A separate queue from the board's, so that a hold never waits for the disk. */
  readonly #disk = new SerialQueue("the disk");

  constructor(driver: Driver, dayPattern: Pattern, save: SaveDayPattern = async () => {}) {
    this.#save = save;
    this.#driver = driver;
    this.#dayPattern = dayPattern;
  }

  async describe(): Promise<Description> {
    return this.#driver.description;
  }

  read(): Promise<Reading> {
    this.#nextReading ??= this.#board.take(() => {
      this.#nextReading = undefined;
      return this.#reconcile();
    });
    return this.#nextReading;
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
    if (!refused) {
      this.#fence = fence;
      this.#held = held;
    }
    return { reading: await this.read(), refused };
  }

  async #reconcile(): Promise<Reading> {
    // Read before the wait, so that the reading is of one moment even if a command arrives meanwhile.
    const held = this.#held;
    const fence = this.#fence;
    const dayPattern = this.#dayPattern;
    const { shown, verified } = await this.#show(held?.pattern ?? dayPattern);
    // A read-back comes from the board's memory, which knows nothing of a dead element.
    const pattern = withStuck(shown, this.#driver.description.stuck);
    return { pattern, verified, dayPattern, holder: held?.holder ?? "", fence };
  }

  async #show(pattern: Pattern): Promise<Written> {
    const driver = this.#driver;
    const last = driver.inDoubt ? undefined : this.#written;
    // If a call below fails, nobody knows what the board shows.
    this.#written = undefined;
    if (last === undefined || samePattern(last.pattern, pattern)) {
      const readBack = await driver.read?.();
      const stands = readBack === undefined ? last !== undefined : samePattern(readBack, last?.shown ?? pattern);
      if (stands) return this.#remember(pattern, readBack);
    }
    await driver.write(pattern);
    return this.#remember(pattern, await driver.read?.());
  }

  #remember(pattern: Pattern, readBack: Pattern | undefined): Written {
    this.#written = { pattern, shown: readBack ?? pattern, verified: readBack !== undefined };
    return this.#written;
  }
}
