import { stat } from "node:fs/promises";
import type { Config } from "../../config/config.ts";
import { readConfig } from "../../config/load.ts";
import { readOnThread } from "../../config/reader-thread.ts";
import { type Clock, every } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";

const POLL_MS = 500;

/** Changes when a file is written or replaced, also behind a symbolic link, which is how a ConfigMap is updated. */
async function stampOf(path: string | undefined): Promise<string> {
  const stats = path === undefined ? undefined : await stat(path).catch(() => undefined);
  return stats?.isFile() ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : "";
}

/** A process's config file and the sites file that it names, which can be watched and read again. */
export class ConfigFile {
  readonly #path: string;
  #sitesPath: string | undefined;
  /** The files' stamps from just before they were last read, and from the last poll. */
  #readStamps = "";
  #polledStamps = "";
  #hungUp = false;
  #onChange: (() => void) | undefined;

  /** From now on SIGHUP no longer ends the process. */
  constructor(path: string) {
    this.#path = path;
    process.on("SIGHUP", () => {
      this.#hungUp = true;
      this.#onChange?.();
    });
  }

  /** At the start, when nothing else needs the event loop yet. */
  async readFirst(): Promise<Config> {
    this.#readStamps = await this.#stamps();
    return readConfig(this.#path, (path) => {
      this.#sitesPath = path;
    });
  }

  /** Throws an `InputError` that names the line. */
  async read(): Promise<Config> {
    this.#readStamps = await this.#stamps();
    // A pipe can be read only once, and opening it again might never return.
    if ((await stampOf(this.#path)) === "") throw new InputError(`${this.#path} is missing, or is not a plain file.`);
    const reading = await readOnThread({ path: this.#path });
    if ("config" in reading || reading.sitesPath !== undefined) this.#sitesPath = reading.sitesPath;
    if ("refusal" in reading) throw new InputError(reading.refusal);
    return reading.config;
  }

  /**
   * Calls back on SIGHUP, and when the files have changed and then stood still for one poll, since half of a file can
   * be a valid config. Polling works on every file system, and whichever link of the path is swapped.
   */
  watch(clock: Clock, onChange: () => void): void {
    this.#onChange = onChange;
    if (this.#hungUp) onChange();
    every(clock, POLL_MS, async () => {
      const stamps = await this.#stamps();
      const settled = stamps === this.#polledStamps;
      this.#polledStamps = stamps;
      if (settled && stamps !== this.#readStamps) onChange();
    });
  }

  async #stamps(): Promise<string> {
    return `${await stampOf(this.#path)} ${await stampOf(this.#sitesPath)}`;
  }
}
