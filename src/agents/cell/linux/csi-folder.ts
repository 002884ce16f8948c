import { createHash } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Context } from "../../../bus/context.ts";
import type { CsiShape } from "../../../bus/csi.ts";
import { readProblem } from "../../../files/problem-file.ts";
import type { Channels } from "../../../radio/problem.ts";
import { InputError, messageOf } from "../../../support/errors.ts";
import type { Sounding } from "../equipment.ts";

/** Hidden names and other endings are left to writers, for their drafts. */
const PROBLEM_FILE = /^[^.].*\.(npz|mat)$/i;

interface Found {
  readonly path: string;
  /** Changes with each write. */
  readonly stamp: string;
  readonly writtenAtMs: number;
}

export interface CsiFolderOptions {
  readonly path: string;
  readonly shape: CsiShape;
  /** The RMS error of each sounding. */
  readonly error: number;
}

function describe(neighbours: number, { rxAntennas, txAntennas, elements }: Channels | CsiShape): string {
  return `${neighbours} neighbours, ${rxAntennas} × ${txAntennas} antennas and ${elements} elements`;
}

/** The newest good problem file in a folder. A bad file, or a deleted one, leaves the last good CSI in use. */
export class CsiFolder {
  readonly #options: CsiFolderOptions;
  readonly #context: Pick<Context, "clock" | "log">;
  /** The files of the last look, and whether each has had its turn. */
  #seen = new Map<string, boolean>();
  #held: { readonly version: string; readonly channels: Channels; readonly writtenAtMs: number } | undefined;
  #soundedAtMs = 0;
  #lost = false;

  static async open(options: CsiFolderOptions, context: Pick<Context, "clock" | "log">): Promise<CsiFolder> {
    const folder = new CsiFolder(options, context);
    folder.#seen = new Map((await folder.#list()).map(({ stamp }) => [stamp, false]));
    return folder;
  }

  private constructor(options: CsiFolderOptions, context: Pick<Context, "clock" | "log">) {
    this.#options = options;
    this.#context = context;
  }

  get sounding(): Sounding | undefined {
    if (this.#held === undefined) return undefined;
    const { version, channels } = this.#held;
    return { version, channels, error: this.#options.error, ageMs: this.#context.clock.now() - this.#soundedAtMs };
  }

  /** Says whether there is new CSI. A file is read once two looks in a row have found it the same. */
  async look(): Promise<boolean> {
    const files = await this.#listOrWarn();
    const settled = files.filter(({ stamp }) => this.#seen.get(stamp) === false);
    this.#seen = new Map(files.map(({ stamp }) => [stamp, this.#seen.has(stamp)]));
    for (const file of settled.sort((a, b) => b.writtenAtMs - a.writtenAtMs)) {
      try {
        await this.#take(file);
        return true;
      } catch (error) {
        this.#context.log.warn(`ignored a CSI file: ${messageOf(error)}`);
      }
    }
    return false;
  }

  async #take({ path, stamp, writtenAtMs }: Found): Promise<void> {
    const { clock, log } = this.#context;
    if (writtenAtMs < (this.#held?.writtenAtMs ?? Number.NEGATIVE_INFINITY)) {
      throw new InputError(`${path} is older than the CSI in use. Touch it if it should count.`);
    }
    const { channels } = await readProblem(path);
    if ((await found(path))?.stamp !== stamp) throw new InputError(`${path} changed while it was read.`);
    const { shape } = this.#options;
    const [has, needs] = [describe(channels.neighbours, channels), describe(shape.neighbours.length, shape)];
    if (has !== needs) throw new InputError(`${path} has ${has}, and the config gives this cell ${needs}.`);

    // A time in the future, from another host's clock, must not shut out the files that follow.
    const ageMs = Math.max(0, clock.wallMs() - writtenAtMs);
    const version = createHash("sha256").update(stamp).digest("hex").slice(0, 16);
    this.#held = { version, channels, writtenAtMs: ageMs > 0 ? writtenAtMs : (this.#held?.writtenAtMs ?? 0) };
    this.#soundedAtMs = clock.now() - ageMs;
    log.info({ file: path, version }, "new CSI");
  }

  async #listOrWarn(): Promise<Found[]> {
    const wasLost = this.#lost;
    this.#lost = false;
    return this.#list().catch((error) => {
      if (!wasLost) this.#context.log.warn(messageOf(error));
      this.#lost = true;
      return [];
    });
  }

  async #list(): Promise<Found[]> {
    const { path } = this.#options;
    const names = await readdir(path).catch((error: NodeJS.ErrnoException) => {
      throw new InputError(`cannot list the CSI folder ${path} (${error.code}). Create it, or check the path.`);
    });
    const files: Found[] = [];
    // One at a time, so that a crowded folder never holds up a heartbeat.
    for (const name of names.filter((each) => PROBLEM_FILE.test(each))) {
      const file = await found(join(path, name));
      if (file) files.push(file);
    }
    return files;
  }
}

async function found(path: string): Promise<Found | undefined> {
  const about = await stat(path).catch(() => undefined);
  if (!about?.isFile()) return undefined;
  return { path, stamp: [path, about.ino, about.size, about.mtimeMs, about.mode].join(), writtenAtMs: about.mtimeMs };
}
