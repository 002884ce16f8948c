import { Command } from "commander";
import { planToJson } from "../../files/plan-json.ts";
import { readProblem } from "../../files/problem-file.ts";
import { isSameFile, writeWhole } from "../../files/write.ts";
import { energy, fromPairs } from "../../radio/complex-array.ts";
import type { Problem, Solution } from "../../radio/problem.ts";
import { DEFAULT_ITERATIONS, type Iteration } from "../../solver/paper/algorithm.ts";
import { ALGORITHMS, type AlgorithmName } from "../../solver/paper/solve.ts";
import { InputError } from "../../support/errors.ts";
import { percent } from "../../support/text.ts";
import { examples, integerIn, numberIn, seed } from "../options.ts";
import { algorithmOption, bitsOption, withBits } from "../radio-options.ts";
import { describeProblem, labelled, mbps, table } from "../radio-text.ts";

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
}

interface Result {
  solution: Solution;
  solveMs: number;
  trace?: Iteration[];
}

async function checkFlags(path: string, { algorithm, deadlineMs, iterations, trace, out }: Flags): Promise<void> {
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

function solveOnce(problem: Problem, { algorithm, ris, seed, deadlineMs, iterations, trace: traced }: Flags): Result {
  const trace: Iteration[] | undefined = traced && [];
  const onIteration = trace && ((iteration: Iteration): number => trace.push(iteration));
  const startMs = performance.now();
  const solution = ALGORITHMS[algorithm](problem, { ris, seed, deadlineMs, iterations, onIteration });
  return { solution, solveMs: performance.now() - startMs, trace };
}

function solveRepeatedly(problem: Problem, flags: Flags): Result {
  const timesMs = Array.from({ length: flags.repeat - 1 }, () => solveOnce(problem, flags).solveMs);
  const last = solveOnce(problem, flags);
  return { ...last, solveMs: [...timesMs, last.solveMs].sort((a, b) => a - b)[flags.repeat >> 1]! };
}

function toJson({ solution, solveMs, trace }: Result): object {
  return {
    ...planToJson(solution),
    solve_ms: Number(solveMs.toFixed(3)),
    trace: trace?.map((step) => ({
      iteration: step.iteration,
      resolvable_bps: step.resolvableBps,
      phase_change: step.phaseChange,
      precoder_change: step.precoderChange,
      helpers: step.helpers,
    })),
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

function toText(problem: Problem, { solution, solveMs, trace }: Result, { ris, repeat }: Flags): string {
  const helpers = solution.helpers.map(({ cell, rateBps, precoder }) => [
    `${cell}`,
    mbps(rateBps),
    mbps(problem.spareBps[cell]!),
    `${energy(fromPairs(precoder)).toPrecision(3)} W`,
  ]);
  return [
    describeProblem(problem) + (ris ? "" : " (left out)"),
    ...(trace ? [traceTable(trace)] : []),
    helpers.length > 0 ? table(["helper", "carries", "spare", "power"], helpers) : "No neighbour can carry anything.",
    labelled([
      ["Resolvable", mbps(solution.resolvableBps)],
      ["Upper bound", mbps(solution.upperBoundBps) + (problem.weights ? ", on the weighted sum" : "")],
      ["Survivability", `${percent(solution.survivability)} of a demand of ${mbps(problem.demandBps)}`],
      ["Solved in", `${solveMs.toFixed(1)} ms${repeat > 1 ? `, the median of ${repeat}` : ""}`],
    ]),
  ].join("\n\n");
}

export const command: Command = new Command("solve")
  .description("choose the helpers, precoders and RIS pattern for one problem file")
  .argument("<problem>", "a NumPy .npz or MATLAB .mat file")
  .option("--json", "print the whole plan as one JSON object")
  .option("--out <file>", "save the plan as JSON, for `evaluate`")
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
      "solve problem.mat --bits 2 --out plan.json",
      "solve problem.npz --algorithm paper --trace",
    ),
  )
  .action(async (path: string, flags: Flags) => {
    await checkFlags(path, flags);
    const problem = withBits(await readProblem(path), flags.bits);
    const result = solveRepeatedly(problem, flags);
    console.log(flags.json ? JSON.stringify(toJson(result)) : toText(problem, result, flags));
    // State indices mean nothing without `bits`, which the problem file does not hold.
    if (flags.out !== undefined)
      await writeWhole(flags.out, `${JSON.stringify({ ...toJson(result), bits: flags.bits })}\n`);
  });
