// A sounding's measurements as they come, and the day pattern to put back, so that no ending loses either.
// The file is JSON lines: a heading for each run, then what the measurement printed for each pattern in turn.
import { createReadStream } from "node:fs";
import { appendFile, rm, stat, truncate } from "node:fs/promises";
import { createInterface } from "node:readline";
import { z } from "zod";
import { writeWhole } from "../../files/write.ts";
import { type Pattern, patternId, samePattern } from "../../model/pattern.ts";
import { InputError, messageOf, UnavailableError } from "../../support/errors.ts";
import { patternAt, type Schedule } from "./estimate/patterns.ts";
import { type Measurement, parseMeasurement } from "./measurement.ts";

const heading = z.object({
  version: z.literal(1),
  schedule: z.string(),
  day_pattern: z.array(z.int().min(0).max(255)),
});
type Heading = z.infer<typeof heading>;

function nameOf(schedule: Schedule): string {
  return `${schedule.count}-${patternId(Buffer.concat([0, 1, 2].map((index) => patternAt(schedule, index))))}`;
}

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

function headingLine(schedule: Schedule, dayPattern: Pattern): string {
  const fields: Heading = { version: 1, schedule: nameOf(schedule), day_pattern: [...dayPattern] };
  return `${JSON.stringify(fields)}\n`;
}

function refusal(path: string, fault: string): InputError {
  return new InputError(`${path} ${fault}. Delete it to start again.`);
}

async function read(path: string): Promise<{ last?: Heading; measurements: Measurement[]; bytes: number }> {
  const measurements: Measurement[] = [];
  let last: Heading | undefined;
  let [lines, bytes] = [0, 0];
  try {
    for await (const line of wholeLines(path)) {
      if (last && line.startsWith("[")) measurements.push(parseMeasurement(line, measurements[0]?.shape));
      else last = heading.parse(JSON.parse(line));
      [lines, bytes] = [lines + 1, bytes + Buffer.byteLength(line) + 1];
    }
  } catch {
    throw refusal(path, `cannot be read at line ${lines + 1}`);
  }
  return { last, measurements, bytes };
}

export class Journal {
  readonly path: string;
  /** What to put back. */
  readonly dayPattern: Pattern;
  readonly measurements: Measurement[];

  private constructor(path: string, dayPattern: Pattern, measurements: Measurement[]) {
    this.path = path;
    this.dayPattern = dayPattern;
    this.measurements = measurements;
  }

  static async begin(path: string, schedule: Schedule, dayPattern: Pattern): Promise<Journal> {
    await writeWhole(path, headingLine(schedule, dayPattern));
    return new Journal(path, dayPattern, []);
  }

  /** `current` is the controller's day pattern, which is one of the schedule's if the last run could not put it back. */
  static async resume(path: string, schedule: Schedule, current: Pattern): Promise<Journal> {
    const { last, measurements, bytes } = await read(path);
    if (last === undefined) throw refusal(path, "is empty");
    if (last.schedule !== nameOf(schedule) || measurements.length > schedule.count) {
      throw refusal(path, "is of a surface with other elements or states");
    }
    const reached = schedule.rows.slice(0, measurements.length + 1);
    const stranded = reached.findLastIndex((_, index) => samePattern(current, patternAt(schedule, index))) >= 0;
    const journal = new Journal(path, stranded ? Uint8Array.from(last.day_pattern) : current, measurements);
    await truncate(path, bytes);
    await journal.#append(headingLine(schedule, journal.dayPattern));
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
