import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Context } from "../bus/context.ts";
import { prepareFolder, writeWhole } from "../files/write.ts";
import { messageOf } from "../support/errors.ts";

/** Like the kernel's own state, this folder does not outlast a reboot. */
export const DEFAULT_STATE_FOLDER = "/run/ris-backhaul";
const VERSION = 1;

/** Where an agent leaves what it has told the kernel, so that its successor goes on from there and undoes nothing. */
export class StateFile<State> {
  readonly #folder: string;
  readonly #path: string;
  readonly #log: Context["log"];
  #text = "";
  #writing: Promise<void> = Promise.resolve();
  #failed = false;

  /** `cell` is absent for the router. */
  constructor(folder: string, cell: string | undefined, log: Context["log"]) {
    this.#folder = folder;
    this.#path = StateFile.#pathOf(folder, cell);
    this.#log = log;
  }

  static remove(folder: string, cell: string | undefined): Promise<void> {
    return rm(StateFile.#pathOf(folder, cell), { force: true });
  }

  static #pathOf(folder: string, cell: string | undefined): string {
    return join(folder, cell === undefined ? "router.json" : `cell.${cell}.json`);
  }

  /** Throws an `InputError` if the folder cannot be written to. */
  async read(): Promise<State | undefined> {
    await prepareFolder(this.#folder);
    try {
      const { version, state } = JSON.parse(await readFile(this.#path, "utf8"));
      return version === VERSION ? state : undefined;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT")
        this.#log.warn(`ignored ${this.#path}: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** Writes only what is new. Never rejects, because forwarding must go on without the file. */
  save(state: State): Promise<void> {
    const text = JSON.stringify({ version: VERSION, state });
    if (text === this.#text) return this.#writing;
    this.#text = text;
    this.#writing = this.#writing.then(() => (text === this.#text ? this.#write(text) : undefined));
    return this.#writing;
  }

  async #write(text: string): Promise<void> {
    try {
      await writeWhole(this.#path, text);
      this.#failed = false;
    } catch (error) {
      if (!this.#failed) this.#log.warn(`a restart during a cut would lose packets: ${messageOf(error)}`);
      this.#failed = true;
    }
  }
}
