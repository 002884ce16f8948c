// A sounding's measurements as they come, and the day pattern to put back, so that a crash loses neither.
// The file is JSON lines: a heading for each run, then what the measurement printed for each pattern in turn.
import { createReadStream } from "node:fs";
import { appendFile, rm, stat, truncate } from "node:fs/promises";
import { createInterface } from "node:readline";
import { z } from "zod";
import { writeWhole } from "../../files/write.ts";
import { type Pattern, samePattern } from "../../model/pattern.ts";
import { InputError, messageOf, UnavailableError } from "../../support/errors.ts";
import type { Method } from "./method.ts";

const heading = z.object({
  version: z.literal(1),
  schedule: z.string(),
  day_pattern: z.array(z.int().min(0).max(255)),
});
type Heading = z.infer<typeof heading>;

/** A last line with no end was cut short by a crash, and is left out. */
async function* wholeLines(path: string): AsyncGenerator<string> {
  let left = (await stat(path)).size;
  const input = createReadStream(path);
  try {
    for await (const line of createInterface({ input })) {
      left -= Buffer.byteLength(line) + 1;
      if (left >= 0) yield line;
    }
  } finally {
    input.destroy();
  }
}

function headingLine(name: string, dayPattern: Pattern): string {
  const fields: Heading = { version: 1, schedule: name, day_pattern: [...dayPattern] };
  return `${JSON.stringify(fields)}\n`;
}

function refusal(path: string, fault: string): InputError {
  return new InputError(`${path} ${fault}. Delete it to start again.`);
}

interface Contents<Measurement> {
  last?: Heading;
  readonly measurements: Measurement[];
  bytes: number;
}

async function read<Measurement>(path: string, method: Method<Measurement>): Promise<Contents<Measurement>> {
  const contents: Contents<Measurement> = { measurements: [], bytes: 0 };
  const { measurements } = contents;
  let lines = 0;
  try {
    for await (const line of wholeLines(path)) {
      if (contents.last && line.startsWith("[")) measurements.push(method.parse(line, measurements[0]));
      else contents.last = heading.parse(JSON.parse(line));
      if (contents.last!.schedule !== method.name) break;
      lines++;
      contents.bytes += Buffer.byteLength(line) + 1;
    }
  } catch {
    throw refusal(path, `cannot be read at line ${lines + 1}`);
  }
  return contents;
}

export class Journal<Measurement> {
  readonly path: string;
  /** What to put back. */
  readonly dayPattern: Pattern;
  readonly measurements: Measurement[];

  private constructor(path: string, dayPattern: Pattern, measurements: Measurement[]) {
    this.path = path;
    this.dayPattern = dayPattern;
    this.measurements = measurements;
  }

  static async begin<M>(path: string, method: Method<M>, dayPattern: Pattern): Promise<Journal<M>> {
    await writeWhole(path, headingLine(method.name, dayPattern));
    return new Journal<M>(path, dayPattern, []);
  }

  /** `current` is the controller's day pattern, which is one of the method's if the last run could not put it back. */
  static async resume<M>(path: string, method: Method<M>, current: Pattern): Promise<Journal<M>> {
    const { last, measurements, bytes } = await read(path, method);
    if (last === undefined) throw refusal(path, "is empty");
    if (last.schedule !== method.name || measurements.length > method.count) {
      throw refusal(path, "is of a surface with other elements or states, or differs in --power-only");
    }
    const reached = [...Array(Math.min(method.count, measurements.length + 1)).keys()];
    const stranded = reached.reverse().some((index) => samePattern(current, method.patternAt(index, measurements)));
    const journal = new Journal(path, stranded ? Uint8Array.from(last.day_pattern) : current, measurements);
    await truncate(path, bytes);
    await journal.#append(headingLine(method.name, journal.dayPattern));
    return journal;
  }

  async add(measurement: Measurement, printed: string): Promise<void> {
    await this.#append(`${printed.replace(/\s/g, "")}\n`);
    this.measurements.push(measurement);
  }

  discard(): Promise<void> {
    return rm(this.path, { force: true });
  }

  async #append(line: string): Promise<void> {
    try {
      await appendFile(this.path, line);
    } catch (error) {
      throw new UnavailableError(`cannot write ${this.path}: ${messageOf(error)}. Check the disk.`);
    }
  }
}
