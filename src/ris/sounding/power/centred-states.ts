import { type Complex, polar } from "../../../model/complex.ts";
import { sum } from "../../../model/plan.ts";

/**
 * A surface's states, shifted and scaled to a mean of 0 and a mean square of 1, and turned so that two states are ±1.
 * A fit with these is the same problem for every surface. Each true coefficient is `mean + scale · centred`.
 */
export interface CentredStates {
  readonly centred: readonly Complex[];
  readonly mean: Complex;
  readonly scale: Complex;
}

export function quotient([a, b]: Complex, [c, d]: Complex): Complex {
  const square = c ** 2 + d ** 2;
  return [(a * c + b * d) / square, (b * c - a * d) / square];
}

/** The states must not all be alike. */
export function centre(states: readonly Complex[]): CentredStates {
  const mean: Complex = [
    sum(states.map(([re]) => re)) / states.length,
    sum(states.map(([, im]) => im)) / states.length,
  ];
  const offsets = states.map(([re, im]): Complex => [re - mean[0], im - mean[1]]);
  const radius = Math.sqrt(sum(offsets.map(([re, im]) => re ** 2 + im ** 2)) / states.length);
  const angleRad = Math.atan2(offsets[0]![1], offsets[0]![0]);
  const scale = polar(radius, angleRad);
  return { centred: offsets.map((offset) => quotient(offset, scale)), mean, scale };
}
