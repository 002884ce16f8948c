import { createHash } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import type { Context } from "../../../bus/context.ts";
import { type CsiShape, csiShapeOf } from "../../../bus/csi.ts";
import { reachOf } from "../../../config/config.ts";
import { readProblem } from "../../../files/problem-file.ts";
import { NAME } from "../../../model/fields.ts";
import type { Channels, Problem } from "../../../radio/problem.ts";
import { InputError, messageOf } from "../../../support/errors.ts";
import { quoted, someOf } from "../../../support/text.ts";
import type { Sounding } from "../equipment.ts";
import { SoundedFor } from "./sounded-for.ts";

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
  readonly cell: string;
  /** The RMS error of each sounding. */
  readonly error: number;
}

type FolderContext = Pick<Context, "clock" | "log" | "config">;

interface Held extends Pick<Sounding, "version" | "channels" | "neighbours"> {
  readonly writtenAtMs: number;
  readonly placeSinceMs: number;
}

function describe(neighbours: number, { rxAntennas, txAntennas, elements }: Channels | CsiShape): string {
  return `${neighbours} neighbours, ${rxAntennas} × ${txAntennas} antennas and ${elements} elements`;
}

/** The newest good problem file in a folder. A bad file, or a deleted one, leaves the last good CSI in use. */
export class CsiFolder {
  readonly #options: CsiFolderOptions;
  readonly #context: FolderContext;
  #soundedFor: SoundedFor | undefined;
  /** The files of the last look, and whether each has had its turn. */
  #seen = new Map<string, boolean>();
  #held: Held | undefined;
  #soundedAtMs = 0;
  #lost = false;

  static async open(options: CsiFolderOptions, context: FolderContext): Promise<CsiFolder> {
    const folder = new CsiFolder(options, context);
    folder.#seen = new Map((await folder.#list()).map(({ stamp }) => [stamp, false]));
    folder.#soundedFor = await SoundedFor.open(join(options.path, `.${options.cell}.json`), options.cell, context);
    return folder;
  }

  private constructor(options: CsiFolderOptions, context: FolderContext) {
    this.#options = options;
    this.#context = context;
  }

  get sounding(): Sounding | undefined {
    if (this.#held === undefined || this.#held.placeSinceMs !== this.#soundedFor!.placeSinceMs) return undefined;
    const { version, channels, neighbours } = this.#held;
    const ageMs = this.#context.clock.now() - this.#soundedAtMs;
    return { version, channels, neighbours, geometry: this.#soundedFor!.geometry, error: this.#options.error, ageMs };
  }

  /** The CSI in use keeps the names that it was read under. It is void if the cell or its RIS has moved. */
  configChanged(): Promise<void> {
    return this.#soundedFor!.follow();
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
    const problem = await readProblem(path);
    if ((await found(path))?.stamp !== stamp) throw new InputError(`${path} changed while it was read.`);
    const { placeSinceMs } = this.#soundedFor!;
    if (writtenAtMs < placeSinceMs)
      throw new InputError(`${path} is from before the cell or its RIS moved. Sound again.`);
    const neighbours = this.#neighboursOf(problem, path, writtenAtMs);

    // A time in the future, from another host's clock, must not shut out the files that follow.
    const ageMs = Math.max(0, clock.wallMs() - writtenAtMs);
    const version = createHash("sha256").update(stamp).digest("hex").slice(0, 16);
    const orderedAtMs = ageMs > 0 ? writtenAtMs : (this.#held?.writtenAtMs ?? 0);
    this.#held = { version, channels: problem.channels, neighbours, writtenAtMs: orderedAtMs, placeSinceMs };
    this.#soundedAtMs = clock.now() - ageMs;
    log.info({ file: path, version }, "new CSI");
  }

  /** Whose channels the file holds. Throws an `InputError` if they do not fit the config. */
  #neighboursOf({ channels, neighbourNames }: Problem, path: string, writtenAtMs: number): readonly string[] {
    const { config } = this.#context;
    const cell = config.cells.get(this.#options.cell)!;
    if (neighbourNames === undefined && writtenAtMs < this.#soundedFor!.neighboursSinceMs) {
      throw new InputError(
        `${path} names no neighbours, and the config's have changed since it was written. Name them in it, or sound again.`,
      );
    }
    const neighbours = neighbourNames ?? cell.neighbours;
    const has = describe(channels.neighbours, channels);
    const needs = describe(neighbours.length, csiShapeOf(config, cell.id));
    if (has !== needs) throw new InputError(`${path} has ${has}, and the config gives this cell ${needs}.`);
    const misnamed = neighbours.find((name) => !NAME.test(name));
    if (misnamed !== undefined) throw new InputError(`${path} names ${quoted(misnamed)}, which cannot be a cell.`);
    if (neighbourNames && !neighbourNames.some((name) => reachOf(cell).includes(name))) {
      throw new InputError(
        `${path} names ${someOf(neighbours)}, and this cell's neighbours are ${someOf(cell.neighbours)}.`,
      );
    }
    return neighbours;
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
