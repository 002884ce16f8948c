// From a measurement under each pattern to H, G and G̃. Only each element's product of G and G̃ can be measured, so
// the two are not the physical links, but they give the same equation 2.
import type { Complex } from "../../../model/complex.ts";
import { sum } from "../../../model/plan.ts";
import { block, type ComplexArray, energy, zeros } from "../../../radio/complex-array.ts";
import type { Channels } from "../../../radio/problem.ts";
import { Random } from "../../../support/random.ts";
import type { Estimate } from "../method.ts";
import { addOuter, along, assign, copyOf, meanEnergy, plus, type Shape, scaled } from "./algebra.ts";
import { denoise, type Factors, productOf } from "./denoise.ts";
import { fillBlindSpots, separateSteadily, unseenEnergy } from "./drift.ts";
import { misfitOf } from "./misfit.ts";
import type { Schedule, Separated } from "./patterns.ts";

/** Of the noise's own size: small enough for a derivative. */
const NUDGE = 0.01;

/** As a share of the channel's energy. */
const ROUNDING = 1e-24;

/**
 * Stein's unbiased estimate of a fitted swing's squared error: the residual, less the noise, plus twice the noise that
 * the fit follows. The last comes from fitting again with a little of the idle rows added.
 */
function squaredError({ swings, idle }: Separated, fitted: readonly ComplexArray[], shape: Shape): number {
  const random = new Random("probe");
  const probes = swings.map((_, row) => scaled([random.pick([1, -1]), 0], idle[row % idle.length]!));
  const nudged = swings.map((swing, row) => plus(swing, [NUDGE, 0], probes[row]!));
  const overlaps = denoise(nudged, idle, shape).map(
    (factors, row) => along(probes[row]!, plus(productOf(factors), [-1, 0], fitted[row]!))[0],
  );
  const followed = Math.max(0, sum(overlaps) / (NUDGE * swings.length));
  const residual = meanEnergy(swings.map((swing, row) => plus(swing, [-1, 0], fitted[row]!)));
  // The first term is the signal that the fit lost, which an uncertain noise level can put below zero.
  return Math.max(0, residual - meanEnergy(idle) + followed) + followed;
}

function relative(errorEnergy: number, trueEnergy: number): number {
  return trueEnergy > errorEnergy ? Math.sqrt(errorEnergy / trueEnergy) : 1;
}

/** A stuck element gets no path of its own: what it reflects is part of H. */
function channelsOf(schedule: Schedule, midway: ComplexArray, factors: readonly Factors[], shape: Shape): Channels {
  const { elements, moving, states, pair } = schedule;
  const a = states[pair[0]]!;
  const b = states[pair[1]]!;
  const gapSquared = (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;
  const overHalfGap: Complex = [(2 * (a[0] - b[0])) / gapSquared, (-2 * (a[1] - b[1])) / gapSquared];
  const lessMidpoint: Complex = [-(a[0] + b[0]) / 2, -(a[1] + b[1]) / 2];

  const direct = copyOf(midway);
  const risToCell = zeros(shape.neighbours * shape.rxAntennas * elements);
  const cellToRis = zeros(elements * shape.txAntennas);
  for (const [place, element] of moving.entries()) {
    const { feed } = factors[place]!;
    const pickup = scaled(overHalfGap, factors[place]!.pickup);
    addOuter(direct, scaled(lessMidpoint, pickup), feed);
    assign(block(cellToRis, element, shape.txAntennas), feed);
    for (const part of ["re", "im"] as const) {
      for (const [row, value] of pickup[part].entries()) risToCell[part][row * elements + element] = value;
    }
  }
  return { ...shape, elements, direct, risToCell, cellToRis };
}

/** `measured` has the L × Nr × Nt channel under each of the schedule's patterns, in order. */
export function estimateChannels(schedule: Schedule, shape: Shape, measured: readonly ComplexArray[]): Estimate {
  const parts = separateSteadily(schedule, shape, measured);
  const { midway, swings, idle } = parts;
  fillBlindSpots(parts, shape);
  const factors = denoise(swings, idle, shape);
  const fitted = factors.map(productOf);

  const noise = meanEnergy(idle);
  const unseen = unseenEnergy(parts, fitted, shape);
  const swingError = squaredError(parts, fitted, shape) + unseen;
  const swingEnergy = Math.max(0, meanEnergy(swings) - noise) + unseen;
  // A measurement that never changes leaves swings of rounding alone, which no noise accounts for.
  const changes = swingEnergy > ROUNDING * energy(midway);
  return {
    channels: channelsOf(schedule, midway, factors, shape),
    error: relative(noise + swings.length * swingError, energy(midway) - noise + swings.length * swingEnergy),
    risError: changes ? relative(swingError, swingEnergy) : 1,
    misfit: changes ? misfitOf(measured, parts, shape) : undefined,
  };
}
