import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { fromPairs, toPairs } from "../../src/radio/complex-array.ts";
import type { Problem } from "../../src/radio/problem.ts";
import { InputError } from "../../src/support/errors.ts";

/** A file that make.py or make.m saved. */
export const savedPath = (name: string) =>
  fileURLToPath(new URL(`../files/fixtures/problems/${name}`, import.meta.url));
export const saved = (name: string) => readFileSync(savedPath(name));

function channel(...shape: number[]) {
  const digits = shape.reduce(
    (outer, size) => outer.flatMap((prefix) => Array.from({ length: size }, (_, index) => 10 * prefix + index)),
    [0],
  );
  return fromPairs(digits.map((index) => [(index + 1) / 2 ** 24, -(index + 2) / 2 ** 24]));
}

/** The problem in those files. */
export function smallProblem(rxAntennas = 2, txAntennas = 4, elements = 5): Problem {
  return {
    channels: {
      neighbours: 3,
      rxAntennas,
      txAntennas,
      elements,
      direct: channel(3, rxAntennas, txAntennas),
      risToCell: channel(3, rxAntennas, elements),
      cellToRis: channel(elements, txAntennas),
    },
    spareBps: [2e8, 0, Number.POSITIVE_INFINITY],
    demandBps: 8e8,
    bandwidthHz: 1e9,
    powerW: 5,
    noiseW: 2 ** -40,
    states: [
      [0.5, 0],
      [-0.25, 0.5],
    ],
    weights: [1, 2, 3],
  };
}

/** For comparing problems whatever their precision. */
export function plain({ channels, ...rest }: Problem) {
  const [direct, risToCell, cellToRis] = [channels.direct, channels.risToCell, channels.cellToRis].map(toPairs);
  return { ...rest, ...channels, direct, risToCell, cellToRis };
}

/** The message with which `act` refuses its input: one line that ends a sentence. */
export function refusal(act: () => unknown) {
  try {
    act();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^\P{C}{1,400}\.$/u);
    return error.message;
  }
  return "accepted";
}
