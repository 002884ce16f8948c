import { Command } from "commander";
import { planToJson, scheduleToJson } from "../../files/plan-json.ts";
import { readProblem } from "../../files/problem-file.ts";
import { isSameFile, writeWhole } from "../../files/write.ts";
import { LIMITS } from "../../model/limits.ts";
import { energy, fromPairs } from "../../radio/complex-array.ts";
import type { Problem, Solution } from "../../radio/problem.ts";
import { DEFAULT_ITERATIONS, type Iteration } from "../../solver/paper/algorithm.ts";
import { ALGORITHMS, type AlgorithmName } from "../../solver/paper/solve.ts";
import { solveSchedule } from "../../solver/schedule/solve.ts";
import { InputError } from "../../support/errors.ts";
import { percent } from "../../support/text.ts";
import { examples, integerIn, numberIn, seed } from "../options.ts";
import { algorithmOption, bitsOption, withBits } from "../radio-options.ts";
import { describeProblem, labelled, mbps, neighbourText, table } from "../radio-text.ts";
import { guardShareOption, scheduleTotals, slotTable, uncarriedDown } from "../schedule-text.ts";

interface Flags {
  json?: true;
  out?: string;
  ris: boolean;
  bits?: number;
  algorithm: AlgorithmName;
  seed: number;
  repeat: number;
  deadlineMs?: number;
  iterations?: number;
  trace?: true;
  schedule?: true;
  maxSlots?: number;
  guardShare?: number;
}

/** A result, as JSON and for a person. */
interface Report {
  readonly json: object;
  readonly tables: readonly string[];
  readonly totals: readonly (readonly [label: string, value: string])[];
}

async function checkFlags(path: string, flags: Flags): Promise<void> {
  const { algorithm, deadlineMs, iterations, trace, out, schedule, maxSlots, guardShare } = flags;
  if (schedule && algorithm === "paper") {
    throw new InputError("Algorithm 1 finds one slot, and no schedule. Leave out --schedule or --algorithm paper.");
  }
  if (!schedule && (maxSlots !== undefined || guardShare !== undefined)) {
    throw new InputError(`${maxSlots ? "--max-slots" : "--guard-share"} belongs to schedules. Add --schedule.`);
  }
  if (algorithm === "fast" && (trace || iterations)) {
    throw new InputError(`${trace ? "--trace" : "--iterations"} belongs to Algorithm 1. Add --algorithm paper.`);
  }
  if (algorithm === "paper" && deadlineMs !== undefined) {
    throw new InputError("Algorithm 1 takes no --deadline-ms. Shorten it with --iterations.");
  }
  if (out !== undefined && (await isSameFile(path, out))) {
    throw new InputError(`--out would overwrite the problem, ${path}. Name another file.`);
  }
}

/** The last result of `repeat` runs, and their median time. */
function timed<T>(repeat: number, run: () => T): { result: T; solveMs: number } {
  const timesMs: number[] = [];
  for (;;) {
    const startMs = performance.now();
    const result = run();
    timesMs.push(performance.now() - startMs);
    if (timesMs.length === repeat) return { result, solveMs: timesMs.sort((a, b) => a - b)[repeat >> 1]! };
  }
}

function timeJson(solveMs: number): object {
  return { solve_ms: Number(solveMs.toFixed(3)) };
}

function timeRow(solveMs: number, repeat: number): [string, string] {
  return ["Solved in", `${solveMs.toFixed(1)} ms${repeat > 1 ? `, the median of ${repeat}` : ""}`];
}

function solvePlan(problem: Problem, flags: Flags): { solution: Solution; trace?: Iteration[] } {
  const { algorithm, ris, seed, deadlineMs, iterations } = flags;
  const trace: Iteration[] | undefined = flags.trace && [];
  const onIteration = trace && ((iteration: Iteration): number => trace.push(iteration));
  return { solution: ALGORITHMS[algorithm](problem, { ris, seed, deadlineMs, iterations, onIteration }), trace };
}

function stepToJson(step: Iteration): object {
  return {
    iteration: step.iteration,
    resolvable_bps: step.resolvableBps,
    phase_change: step.phaseChange,
    precoder_change: step.precoderChange,
    helpers: step.helpers,
  };
}

function traceTable(trace: readonly Iteration[]): string {
  return table(
    ["iteration", "resolvable", "phase change", "precoder change", "helpers"],
    trace.map((step) => [
      `${step.iteration}`,
      mbps(step.resolvableBps),
      step.phaseChange.toExponential(2),
      step.precoderChange.toExponential(2),
      step.helpers.join(","),
    ]),
  );
}

function helperTable(problem: Problem, { helpers }: Solution): string {
  const rows = helpers.map(({ cell, rateBps, precoder }) => [
    neighbourText(problem, cell),
    mbps(rateBps),
    mbps(problem.spareBps[cell]!),
    `${energy(fromPairs(precoder)).toPrecision(3)} W`,
  ]);
  return rows.length > 0 ? table(["helper", "carries", "spare", "power"], rows) : "No neighbour can carry anything.";
}

function planReport(problem: Problem, flags: Flags): Report {
  const { result, solveMs } = timed(flags.repeat, () => solvePlan(problem, flags));
  const { solution, trace } = result;
  return {
    json: { ...planToJson(solution), ...timeJson(solveMs), trace: trace?.map(stepToJson) },
    tables: [...(trace ? [traceTable(trace)] : []), helperTable(problem, solution)],
    totals: [
      ["Resolvable", mbps(solution.resolvableBps)],
      ["Upper bound", mbps(solution.upperBoundBps) + (problem.weights ? ", on the weighted sum" : "")],
      ["Survivability", `${percent(solution.survivability)} of a demand of ${mbps(problem.demandBps)}`],
      ...uncarriedDown(problem),
      timeRow(solveMs, flags.repeat),
    ],
  };
}

function scheduleReport(problem: Problem, { repeat, ris, seed, deadlineMs, maxSlots, guardShare }: Flags): Report {
  const { result, solveMs } = timed(repeat, () =>
    solveSchedule(problem, { ris, seed, deadlineMs, maxSlots, guardShare }),
  );
  return {
    json: { ...scheduleToJson(result), ...timeJson(solveMs) },
    tables: [slotTable(problem, result.slots)],
    totals: [...scheduleTotals(problem, result), ["Upper bound", percent(result.upperBound)], timeRow(solveMs, repeat)],
  };
}

export const command: Command = new Command("solve")
  .description("choose the helpers, precoders and RIS pattern for one problem file")
  .argument("<problem>", "a NumPy .npz or MATLAB .mat file")
  .option("--json", "print the whole plan as one JSON object")
  .option("--out <file>", "save the plan as JSON, for `evaluate`")
  .option("--schedule", "share the air time among slots, which reach any number of helpers in both directions")
  .option(
    "--max-slots <count>",
    `schedules only: the most slots in each direction (default: ${LIMITS.slots})`,
    integerIn(1, LIMITS.slots),
  )
  .addOption(guardShareOption())
  .option("--no-ris", "drop the reflected path")
  .addOption(bitsOption())
  .addOption(algorithmOption())
  .option("--seed <n>", "of the search's random starts", seed, 0)
  .option("--repeat <count>", "solve this many times from cold, and report the median time", integerIn(1, 1e6), 1)
  .option("--deadline-ms <ms>", "fast only: return the best plan found by then", numberIn(0, 1e9))
  .option("--iterations <count>", `paper only: how many to run (default: ${DEFAULT_ITERATIONS})`, integerIn(1, 1e4))
  .option("--trace", "paper only: show the objective and the changes at each iteration")
  .addHelpText(
    "after",
    examples(
      "solve problem.npz",
      "solve problem.npz --schedule --max-slots 4",
      "solve problem.mat --bits 2 --out plan.json",
      "solve problem.npz --algorithm paper --trace",
    ),
  )
  .action(async (path: string, flags: Flags) => {
    await checkFlags(path, flags);
    const problem = withBits(await readProblem(path), flags.bits);
    const { json, tables, totals } = (flags.schedule ? scheduleReport : planReport)(problem, flags);
    const heading = describeProblem(problem) + (flags.ris ? "" : " (left out)");
    console.log(flags.json ? JSON.stringify(json) : [heading, ...tables, labelled(totals)].join("\n\n"));
    // State indices mean nothing without `bits`, which the problem file does not hold.
    if (flags.out !== undefined) await writeWhole(flags.out, `${JSON.stringify({ ...json, bits: flags.bits })}\n`);
  });
