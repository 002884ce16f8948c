import { expect, test } from "vitest";
import { pairUp, sum } from "../../../src/model/plan.ts";
import { slotRatesBps } from "../../../src/radio/rates.ts";
import { load } from "../../../src/solver/load.ts";
import { Random } from "../../../src/support/random.ts";
import { rayleigh } from "../problems.ts";

const FRAME = 0.9;
const SLOTS = [
  { direction: "up", cells: [2, 0] },
  { direction: "down", cells: [1, 2] },
  { direction: "down", cells: [0] },
] as const;

test.each([
  [[3, 2, 2, 6], 1],
  [[3, 1, 3, 5], 30],
  [[3, 4, 2, 3], 0.01],
])(
  "with L, Nr, Nt and M of %j at an SNR of %d, rates are those of float64 and the gradient is the slope",
  (shape, powerW) => {
    const problem = rayleigh(1, shape, { powerW });
    const [, rx, tx, elements] = shape;
    const { kernel } = load(problem, elements, () => false);
    const { run, point, gradient } = kernel;
    const random = new Random("point");
    for (let at = 0; at < run.slotStart(SLOTS.length); at++) point[at] = 0.6 * random.normal();
    for (const [index, { direction, cells }] of SLOTS.entries()) {
      kernel.cells.set(cells);
      run.setSlot(index, direction === "down", cells.length);
    }
    const scale = Math.log1p(powerW);
    kernel.flowSpares.set([0.3, 0, 0.5, 0.4, 0.2, 0.6].map((spare) => scale * spare));
    kernel.flowMultipliers.fill(0.3, 0, 7);
    kernel.directionWeights.set([1.5 / scale, 1 / scale]);
    run.setSchedule(SLOTS.length, FRAME, 0.5, 0.5);
    const evaluate = () => run.climbSchedule(true, 0, 0, 1);
    evaluate();

    const slots = SLOTS.map(({ direction, cells }, index) => {
      const size = 2 * (direction === "up" ? tx : rx);
      const start = run.slotStart(index) + 4;
      const held = cells.map((_, k) => [...point.subarray(start + k * size, start + (k + 1) * size)]);
      const helpers = cells.map((cell, k) => {
        const length = Math.hypot(...held[k]);
        const factor = direction === "up" ? 1 / Math.hypot(...held.flat()) : Math.sin(length) / length;
        return { cell, rateBps: 0, precoder: pairUp(held[k].map((part) => Math.sqrt(powerW) * factor * part)) };
      });
      return { direction, share: 0, helpers };
    });
    const expected = slotRatesBps(problem, { slots, ris: { phasesRad: [...point.subarray(0, elements)] } });
    for (const [index, rates] of expected.entries()) {
      for (const [k, rate] of rates.entries()) expect(run.slotRate(index, k) / Math.LN2 / rate).toBeCloseTo(1, 4);
    }

    const analytic = [...gradient.subarray(0, run.slotStart(SLOTS.length))];
    const errors = analytic.map((slope, at) => {
      const centre = point[at];
      const [above, below] = [2e-3, -2e-3].map((step) => {
        point[at] = centre + step;
        return evaluate();
      });
      point[at] = centre;
      return Math.abs((above - below) / 4e-3 - slope);
    });
    expect(sum(errors)).toBeLessThan(2e-3 * sum(analytic.map(Math.abs)));
  },
);
