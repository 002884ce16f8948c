// How the solver's benchmarks time a solve and print their figures.
import { cpus } from "node:os";
import { cpuTimed, mean } from "./measure.js";

/** No draw from this seed on was used to tune the searches. */
export const FIRST_SEED = 2000;

export const meanOf = (rows, key) => mean(rows.map((row) => row[key]));

/** The result with its CPU time, from the quickest of three runs, which is the one that other work disturbed least. */
export function timed(run) {
  const runs = [0, 1, 2].map(() => cpuTimed(run));
  const { result, ms } = runs.sort((a, b) => a.ms - b.ms)[0];
  return { ...result, ms };
}

export function printTitle(title) {
  console.log(`${title}, on ${cpus()[0].model} with Node ${process.version}`);
}

export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...titles) {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => "---"));
}

export function check(what, value, holds) {
  console.log(`${holds(value) ? "met" : "MISSED"}: ${what}: ${value.toPrecision(4)}`);
  if (!holds(value)) process.exitCode = 1;
}
