import { SingleBar } from "cli-progress";
import { Command, InvalidArgumentError, Option } from "commander";
import type { Description } from "../../bus/messages/controller.ts";
import { writeProblem } from "../../files/problem-file.ts";
import { type Complex, evenStates } from "../../model/complex.ts";
import { checkProblem } from "../../radio/check-problem.ts";
import { zeros } from "../../radio/complex-array.ts";
import { PRESETS } from "../../radio/environment.ts";
import type { Channels, Problem } from "../../radio/problem.ts";
import type { Surface } from "../../ris/controller.ts";
import { entriesIn, type Shape } from "../../ris/sounding/estimate/algebra.ts";
import { channelMethod } from "../../ris/sounding/estimate/method.ts";
import { CommandInstrument } from "../../ris/sounding/instrument.ts";
import type { Journal } from "../../ris/sounding/journal.ts";
import type { Estimate, Method } from "../../ris/sounding/method.ts";
import { PowerMethod } from "../../ris/sounding/power/method.ts";
import { runSweep } from "../../ris/sounding/sweep.ts";
import { InputError } from "../../support/errors.ts";
import { percent } from "../../support/text.ts";
import { examples, integerIn, numberIn } from "../options.ts";
import { stateList } from "../radio-options.ts";
import { describeProblem, labelled } from "../radio-text.ts";
import { type ControllerFlags, withControllerOptions, withSurface } from "../ris/controller-options.ts";

interface Flags extends ControllerFlags, Pick<Problem, "spareBps" | "demandBps" | "bandwidthHz" | "powerW" | "noiseW"> {
  measure: string;
  out: string;
  powerOnly?: true;
  keepRunning?: true;
  timeoutMs: number;
  retries: number;
  resume?: true;
  states?: Complex[];
  json?: true;
}

interface Sounding<M> {
  readonly flags: Flags;
  readonly surface: Surface;
  readonly states: Complex[];
  readonly method: Method<M>;
}

/** Past this, less than half of the reflected paths' energy was recovered. */
const POOR_RIS_ERROR = Math.SQRT1_2;

function problemName(text: string): string {
  if (!/[^/]\.(npz|mat)$/i.test(text)) throw new InvalidArgumentError("End it with .npz or .mat.");
  return text;
}

function spareList(text: string): number[] {
  return text.split(",").map((spare) => (spare.trim() === "inf" ? Number.POSITIVE_INFINITY : numberIn(0, 1e15)(spare)));
}

function statesOf({ stateCount, states }: Description, given: Complex[] | undefined): Complex[] {
  const table = given ?? (states.length > 0 ? states.map(({ re, im }): Complex => [re, im]) : undefined);
  if (table?.length === stateCount) return table;
  if (table) throw new InputError(`the surface has ${stateCount} states, not ${table.length}. Give --states one each.`);
  console.error(`The controller has no state table, so its ${stateCount} states count as lossless and evenly spaced.`);
  return evenStates(Math.log2(stateCount));
}

function problemOf(flags: Flags, states: Complex[], channels: Channels): Problem {
  const { spareBps: spare, demandBps, bandwidthHz, powerW, noiseW } = flags;
  const spareBps = spare.length === 1 ? Array.from({ length: channels.neighbours }, () => spare[0]!) : spare;
  return { channels, spareBps, demandBps, bandwidthHz, powerW, noiseW, states };
}

/** Every signal is handled, not only the first, so that a second Ctrl-C or a lost terminal cannot cut the clean-up short. */
async function untilStopped<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
  for (const signal of signals) process.on(signal, abort);
  process.stderr.on("error", () => {});
  try {
    return await work(controller.signal);
  } finally {
    for (const signal of signals) process.off(signal, abort);
  }
}

async function measure<M>({ flags, surface, states, method }: Sounding<M>, signal: AbortSignal): Promise<Journal<M>> {
  const { measure: command, timeoutMs, retries, keepRunning = false, resume = false } = flags;
  const instrument = new CommandInstrument({ command, timeoutMs, keepRunning });
  const bar = new SingleBar({
    format: "[{bar}] {value}/{total} patterns  {duration_formatted}, about {eta_formatted} left",
    barsize: 30,
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
    gracefulExit: false,
  });
  const vet = (shape: Shape): void => {
    const channels = {
      ...shape,
      elements: 0,
      direct: zeros(entriesIn(shape)),
      risToCell: zeros(0),
      cellToRis: zeros(0),
    };
    checkProblem(problemOf(flags, states, channels));
  };
  const onProgress = (done: number): void => (bar.isActive ? bar.update(done) : bar.start(method.count, done));
  const warn = (message: string): void => {
    bar.stop();
    console.error(message);
  };
  const journalPath = `${flags.out}.partial`;
  try {
    return await runSweep({
      surface,
      method,
      instrument,
      journalPath,
      resume,
      retries,
      signal,
      vet,
      onProgress,
      warn,
    });
  } finally {
    bar.stop();
    await instrument.finish();
  }
}

function warnOf({ powerOnly }: Flags, { risError, misfit }: Estimate): void {
  if (misfit !== undefined) {
    console.error(`The measurements do not fit the model, so plans from this problem may not hold: ${misfit}.`);
  } else if (risError > POOR_RIS_ERROR) {
    const advice = powerOnly
      ? "Average each reading for longer"
      : "Send longer pilots, lock the radios to one reference";
    console.error(`The RIS's paths are mostly lost in noise. ${advice}, and keep the room still.`);
  }
}

function reportJson(patterns: number, { error, risError, misfit, heldOut }: Estimate): string {
  const tested = heldOut && {
    held_out: heldOut.patterns,
    error_db: heldOut.errorDb,
    beam_error_db: heldOut.beamErrorDb,
  };
  return JSON.stringify({ patterns, error, ris_error: risError, ...tested, misfit });
}

function reportText(patterns: number, { error, risError, heldOut }: Estimate): string {
  if (heldOut === undefined) {
    return labelled([
      ["Patterns", `${patterns}`],
      ["Error", `${percent(error)} of the channel, and ${percent(risError)} of the RIS's paths alone`],
    ]);
  }
  const { errorDb, beamErrorDb } = heldOut;
  return labelled([
    ["Patterns", `${patterns}`],
    [
      "Error",
      `${errorDb.toFixed(2)} dB on ${heldOut.patterns} patterns that were not fitted, with the readings' noise`,
    ],
    [
      "Best pattern",
      `measures ${Math.abs(beamErrorDb).toFixed(2)} dB ${beamErrorDb > 0 ? "less" : "more"} than predicted`,
    ],
  ]);
}

async function soundBy<M>(sounding: Sounding<M>): Promise<void> {
  const { flags, states, method } = sounding;
  const journal = await untilStopped((signal) => measure(sounding, signal));
  const estimate = method.estimate(journal.measurements);
  const problem = problemOf(flags, states, estimate.channels);
  await writeProblem(flags.out, problem);
  await journal.discard();
  warnOf(flags, estimate);
  if (flags.json) console.log(reportJson(method.count, estimate));
  else console.log(`Saved ${flags.out}: ${describeProblem(problem)}.\n${reportText(method.count, estimate)}`);
}

async function sound(flags: Flags, surface: Surface): Promise<void> {
  const description = await surface.describe();
  const states = statesOf(description, flags.states);
  const sounded = { ...description, states };
  if (flags.powerOnly) await soundBy({ flags, surface, states, method: new PowerMethod(sounded, flags.powerW) });
  else await soundBy({ flags, surface, states, method: channelMethod(sounded) });
}

function quantity(flag: string, meaning: string, min: number, value: number): Option {
  const shown = value >= 1e6 ? value.toExponential().replace("+", "") : `${value}`;
  return new Option(flag, meaning).argParser(numberIn(min, 1e15)).default(value, shown);
}

export const command: Command = withControllerOptions(
  new Command("sound")
    .description("step a RIS through patterns, run your measurement under each, and save the channels as a problem")
    .requiredOption("--measure <command>", "reads a pattern on standard input, and prints the channel under it")
    .requiredOption("--out <file>", "where to save the problem: a name that ends in .npz or .mat", problemName)
    .option("--power-only", "the measurement prints one JSON list: each neighbour's dBm while the cell sends --power-w")
    .option("--states <list>", "modulus@degrees of each state, in place of the controller's table", stateList)
    .option("--keep-running", "start the measurement once, and exchange a line with it for each pattern")
    .option("--timeout-ms <ms>", "for one measurement", integerIn(1, 86_400_000), 30_000)
    .option("--retries <count>", "further tries of a pattern that fails", integerIn(0, 100), 2)
    .option("--resume", "go on from the measurements of a run that stopped")
    .option("--json", "print one JSON object"),
)
  .optionsGroup("The rest of the problem:")
  .addOption(
    new Option("--spare-bps <rates>", "one for all neighbours, or one each with commas; inf is unlimited")
      .argParser(spareList)
      .default([PRESETS.paper.capacityBps], "1e9"),
  )
  .addOption(quantity("--demand-bps <rate>", "the cut cell's load", 0, 8e8))
  .addOption(quantity("--bandwidth-hz <hz>", "of the link", 1, PRESETS.paper.bandwidthHz))
  .addOption(quantity("--power-w <watts>", "for all the cell's antennas together", 0, PRESETS.paper.powerW))
  .addOption(quantity("--noise-w <watts>", "at each receive antenna, over the band", 1e-30, PRESETS.paper.noiseW))
  .addHelpText(
    "after",
    examples(
      "sound --controller 127.0.0.1:50051 --measure ./measure.py --out problem.npz",
      "sound --controller 127.0.0.1:50051 --measure ./rssi.py --out problem.npz --power-only --power-w 0.1",
    ),
  )
  .action((flags: Flags) => withSurface(flags, (surface) => sound(flags, surface)));
