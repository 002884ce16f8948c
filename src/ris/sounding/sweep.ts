// Steps a surface through a method's patterns, measures under each pattern, and gives the surface back however that ends.
import { existsSync } from "node:fs";
import { LIMITS } from "../../model/limits.ts";
import type { Pattern } from "../../model/pattern.ts";
import { InputError, messageOf, UnavailableError } from "../../support/errors.ts";
import type { Surface } from "../controller.ts";
import { BorrowedSurface, checkFree, TakenError } from "./borrowed-surface.ts";
import { entriesIn, type Shape } from "./estimate/algebra.ts";
import type { Instrument } from "./instrument.ts";
import { Journal } from "./journal.ts";
import type { Method } from "./method.ts";

export interface Sweep<M> {
  readonly surface: Surface;
  readonly method: Method<M>;
  readonly instrument: Instrument;
  readonly journalPath: string;
  readonly resume: boolean;
  /** Further tries of each pattern. */
  readonly retries: number;
  readonly signal: AbortSignal;
  /** Sees the first measurement's shape, and throws if no problem could be made from it. */
  vet(shape: Shape): void;
  onProgress(done: number): void;
  warn(message: string): void;
}

/** An error with a new message and the same class, on which the exit code depends. */
function reworded(error: unknown, message: string): Error {
  return error instanceof InputError ? new InputError(message) : new UnavailableError(message);
}

function checkVolume(count: number, shape: Shape): void {
  if (count * entriesIn(shape) <= LIMITS.channelEntries) return;
  throw new InputError(
    `${count} measurements of ${entriesIn(shape)} entries pass the limit of ${LIMITS.channelEntries} in all. ` +
      "Measure fewer neighbours or antennas.",
  );
}

async function openJournal<M>({ journalPath, resume, method }: Sweep<M>, dayPattern: Pattern): Promise<Journal<M>> {
  if (!existsSync(journalPath)) return Journal.begin(journalPath, method, dayPattern);
  if (resume) return Journal.resume(journalPath, method, dayPattern);
  throw new InputError(`${journalPath} has an unfinished sounding. Go on with --resume, or delete it to start again.`);
}

async function measureNext<M>(sweep: Sweep<M>, borrowed: BorrowedSurface, journal: Journal<M>): Promise<[M, string]> {
  const { method, instrument, signal, retries } = sweep;
  const index = journal.measurements.length;
  const pattern = method.patternAt(index, journal.measurements);
  const measure = async (): Promise<[M, string]> => {
    try {
      const printed = await instrument.measure({ index, count: method.count, pattern }, signal);
      return [method.parse(printed, journal.measurements[0]), printed];
    } catch (error) {
      await instrument.stop();
      throw reworded(error, `the measurement of pattern ${index} failed: ${messageOf(error)}`);
    }
  };
  for (let attempt = 0; ; attempt++) {
    signal.throwIfAborted();
    try {
      return await borrowed.under(pattern, measure);
    } catch (error) {
      if (attempt === retries || error instanceof TakenError || signal.aborted) throw error;
      sweep.warn(`Trying again, as ${messageOf(error)}`);
    }
  }
}

async function measureAll<M>(sweep: Sweep<M>, borrowed: BorrowedSurface, journal: Journal<M>): Promise<void> {
  const { measurements } = journal;
  const { method } = sweep;
  if (measurements[0]) sweep.vet(method.shapeOf(measurements[0]));
  while (measurements.length < method.count) {
    const [measurement, printed] = await measureNext(sweep, borrowed, journal);
    if (measurements.length === 0) {
      checkVolume(method.count, method.shapeOf(measurement));
      sweep.vet(method.shapeOf(measurement));
    }
    await journal.add(measurement, printed);
    sweep.onProgress(measurements.length);
  }
}

/** Resolves with every measurement once the day pattern is back. The caller discards the journal when it is safe to. */
export async function runSweep<M>(sweep: Sweep<M>): Promise<Journal<M>> {
  const { surface, method, signal, warn } = sweep;
  const reading = await surface.read();
  checkFree(reading);
  const journal = await openJournal(sweep, reading.dayPattern);
  const borrowed = new BorrowedSurface(surface, journal.dayPattern);
  const failure = await measureAll(sweep, borrowed, journal).then(
    () => undefined,
    (error: unknown) => (signal.aborted ? new UnavailableError("the sounding was interrupted.") : error),
  );
  // An incident may need the radios, and the wait for its end may be long.
  if (failure !== undefined) await sweep.instrument.stop();
  const restored = await borrowed.giveBack(signal, (holder) =>
    warn(`Stopped: an incident at ${holder} holds the surface. Waiting for it to end, to put the day pattern back.`),
  );
  if (failure === undefined && restored) {
    const some = [...borrowed.wrongElements].slice(0, 8).join(", ");
    if (some !== "")
      warn(`Elements that did not follow: ${borrowed.wrongElements.size}, from ${some}. Check the board.`);
    return journal;
  }

  const kept = journal.measurements.length;
  const sentences = [
    failure === undefined ? "the surface was not given back." : messageOf(failure).replace(/\.?$/, "."),
  ];
  if (!restored) sentences.push("The day pattern is not back yet, and --resume will put it back.");
  if (kept === 0 && restored) await journal.discard();
  else sentences.push(`${journal.path} keeps ${kept} of ${method.count} measurements: go on with --resume.`);
  throw reworded(failure, sentences.join(" "));
}
