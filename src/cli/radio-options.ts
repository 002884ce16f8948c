// Flags that several of the researcher's commands share.
import { Option } from "commander";
import { evenStates } from "../model/complex.ts";
import { LIMITS } from "../model/limits.ts";
import type { Problem } from "../radio/problem.ts";
import { integerIn } from "./options.ts";

export function algorithmOption(): Option {
  return new Option("--algorithm <name>", "this project's solver, or the paper's Algorithm 1")
    .choices(["fast", "paper"])
    .default("fast");
}

export function bitsOption(): Option {
  return new Option("--bits <count>", `give each element 2^count evenly spaced states (1 to ${LIMITS.bits})`).argParser(
    integerIn(1, LIMITS.bits),
  );
}

/** `--bits` takes the place of any states that the problem has. */
export function withBits(problem: Problem, bits: number | undefined): Problem {
  return bits === undefined ? problem : { ...problem, states: evenStates(bits) };
}
