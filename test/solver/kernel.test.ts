import { SingularValueDecomposition } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { embed } from "../../src/radio/complex-matrix.ts";
import type { Problem } from "../../src/radio/problem.ts";
import { effectiveChannels, linkRatesBps, reflectionOf } from "../../src/radio/rates.ts";
import { load } from "../../src/solver/load.ts";
import { Random } from "../../src/support/random.ts";
import { rayleigh } from "./problems.ts";

const SOFTNESS = 0.3;
const BARRIER = 0.01;
const MULTIPLIER = 0.3;

/** The kernel at a random point, beside the same objective from ml-matrix. */
function setUp(problem: Problem) {
  const { txAntennas: tx, elements } = problem.channels;
  const { kernel, links, noise } = load(problem, elements, () => false);
  const cells = [...links.keys()].reverse().slice(0, tx);
  const random = new Random("point");
  const start = Array.from({ length: kernel.lanes + 2 * tx * cells.length }, () => Math.fround(4 * random.normal()));
  kernel.point.set(start);
  kernel.cells.set(cells);
  kernel.multipliers.fill(MULTIPLIER, 0, cells.length);
  kernel.run.setObjective(cells.length, SOFTNESS, BARRIER);
  const value = kernel.run.climb(true, 0, 0, 1);

  const planAt = (point: number[]) => {
    const parts = point.slice(kernel.lanes);
    const scale = Math.sqrt(problem.powerW) / Math.hypot(...parts);
    const pair = (at: number) => [scale * parts[2 * at], scale * parts[2 * at + 1]] as const;
    const helpers = cells.map((cell, k) => ({
      cell,
      rateBps: 0,
      precoder: Array.from({ length: tx }, (_, t) => pair(k * tx + t)),
    }));
    return { helpers, ris: { phasesRad: point.slice(0, elements) } };
  };
  const plainRates = (point: number[]) => linkRatesBps(problem, planAt(point)).map((rate) => rate * Math.LN2);
  const plainValue = (point: number[]) =>
    plainRates(point).reduce((sum, rate, k) => {
      const { spare, weight } = links[cells[k]];
      const width = SOFTNESS * spare;
      const softmin =
        -width * Math.log(MULTIPLIER * Math.exp(-rate / width) + (1 - MULTIPLIER) * Math.exp(-spare / width));
      return sum + weight * softmin + BARRIER * Math.log(rate / (rate + spare));
    }, 0);
  return { kernel, noise, cells, start, value, planAt, plainRates, plainValue };
}

describe.each([
  [[5, 4, 4, 16], 1],
  [[3, 1, 3, 7], 100],
  [[2, 5, 3, 1], 1e-9],
  [[4, 3, 1, 10], 1e6],
  [[3, 2, 2, 0], 1],
])("with L, Nr, Nt and M of %j, at an SNR of %d", (shape, powerW) => {
  const problem = rayleigh(1, shape, {
    powerW,
    spareBps: Array.from({ length: shape[0] }, (_, cell) => ((cell + 1) * Math.log1p(powerW)) / 2),
    weights: Array.from({ length: shape[0] }, (_, cell) => 3 - cell / 2),
  });

  test("rates and the objective agree with ml-matrix", () => {
    const { kernel, start, value, plainRates, plainValue } = setUp(problem);
    for (const [k, rate] of plainRates(start).entries()) expect(kernel.rates[k] / rate).toBeCloseTo(1, 4);
    expect(value).toBeCloseTo(plainValue(start), 5);
  });

  test("the gradient by every angle and precoder agrees with ml-matrix's differences", () => {
    const { kernel, start, plainValue } = setUp(problem);
    const slopes = start.map(
      (x, i) => (plainValue(start.with(i, x + 1e-4)) - plainValue(start.with(i, x - 1e-4))) / 2e-4,
    );
    const errors = slopes.map((slope, i) => slope - kernel.gradient[i]);
    expect(Math.hypot(...errors) / Math.hypot(...slopes)).toBeLessThan(1e-4);
  });

  test("a climb ends higher, where the gradient is all but gone", () => {
    const { kernel, start, plainValue } = setUp(problem);
    const steepness = () => Math.hypot(...kernel.gradient.subarray(0, start.length));
    const before = steepness();
    const peak = kernel.run.climb(true, 500, 0, 2);
    expect(peak).toBeCloseTo(plainValue([...kernel.point.subarray(0, start.length)]), 5);
    expect(peak).toBeGreaterThan(plainValue(start));
    expect(steepness()).toBeLessThan(before / 20);
  });

  test("a channel's norm is measured from just above, with a precoder of unit length", () => {
    const { kernel, noise, cells, start, planAt } = setUp(problem);
    const [, rx, tx] = shape;
    const channel = effectiveChannels(problem.channels, reflectionOf(planAt(start).ris))[cells[0]];
    const { norm2 } = new SingularValueDecomposition(embed(channel, rx, tx), { autoTranspose: true });
    const ratio = kernel.run.measureEffective(cells[0]) / Math.sqrt(noise * powerW) / norm2;
    expect(ratio).toBeGreaterThan(1 - 1e-5);
    expect(ratio).toBeLessThan(1.01);
    expect(Math.hypot(...kernel.eigenvector.subarray(0, 2 * tx))).toBeCloseTo(1, 9);
  });
});
