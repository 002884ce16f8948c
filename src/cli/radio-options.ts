// Flags that several of the researcher's commands share.
import { InvalidArgumentError, Option } from "commander";
import { type Complex, evenStates, polar } from "../model/complex.ts";
import { LIMITS } from "../model/limits.ts";
import type { Problem } from "../radio/problem.ts";
import { integerIn, numberIn } from "./options.ts";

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

/** A state table as modulus@degrees, with commas between. */
export function stateList(text: string): Complex[] {
  return text.split(",").map((state) => {
    const parts = state.split("@");
    if (parts.length !== 2) throw new InvalidArgumentError("Give a list such as 0.55@0,0.58@120.");
    return polar(numberIn(0, 1)(parts[0]!), (numberIn(-360, 360)(parts[1]!) * Math.PI) / 180);
  });
}
