import { polar } from "../../src/model/complex.ts";
import { fromPairs } from "../../src/radio/complex-array.ts";
import { type Environment, PRESETS } from "../../src/radio/environment.ts";
import { generateProblem } from "../../src/radio/generate.ts";
import type { Problem } from "../../src/radio/problem.ts";
import { hotspot } from "../../src/radio/traffic.ts";
import { updateReceivers } from "../../src/solver/paper/transform.ts";
import { Random } from "../../src/support/random.ts";

/** A draw of the `blocked` preset, with these changes. */
export function drawn(seed: number, changes: Partial<Environment> = {}, traffic = hotspot(0.8)) {
  return generateProblem({ environment: { ...PRESETS.blocked, ...changes }, traffic }, seed);
}

/** Random precoders for every neighbour that use the whole budget, a random pattern, and their auxiliary vectors. */
export function somePoint(problem: Problem) {
  const { neighbours, txAntennas, elements } = problem.channels;
  const random = new Random("point");
  const draw = (length: number, modulus: number) =>
    fromPairs(Array.from({ length }, () => polar(modulus, 2 * Math.PI * random.uniform())));
  const modulus = 1 / Math.sqrt(neighbours * txAntennas);
  const precoders = new Map(Array.from({ length: neighbours }, (_, cell) => [cell, draw(txAntennas, modulus)]));
  const reflection = draw(elements, 1);
  return { precoders, reflection, receivers: updateReceivers(problem, precoders, reflection) };
}
