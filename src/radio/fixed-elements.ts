// Elements that a plan cannot set still reflect. Folding them into H leaves the solver an ordinary problem.
import type { Complex } from "../model/complex.ts";
import type { StuckElement } from "../model/pattern.ts";
import { stack } from "./channel-model.ts";
import { type ComplexArray, zeros } from "./complex-array.ts";
import type { Channels } from "./problem.ts";
import { effectiveChannels } from "./rates.ts";

function folded(channels: Channels, reflection: ComplexArray | null): ComplexArray {
  return stack(effectiveChannels(channels, reflection));
}

/** The channels of a cell that takes the whole surface as it is. */
export function withFixedSurface(channels: Channels, reflection: ComplexArray | null): Channels {
  return { ...channels, elements: 0, direct: folded(channels, reflection), risToCell: zeros(0), cellToRis: zeros(0) };
}

/** Adds the stuck elements' reflections to the direct channel. They keep their indices, but have no further effect. */
export function withStuckElements(
  channels: Channels,
  stuck: readonly StuckElement[],
  states: readonly Complex[],
): Channels {
  if (stuck.length === 0) return channels;
  const { elements, txAntennas } = channels;
  const reflection = zeros(elements);
  const cellToRis = stack([channels.cellToRis]);
  for (const { element, state } of stuck) {
    [reflection.re[element], reflection.im[element]] = states[state]!;
    for (const part of [cellToRis.re, cellToRis.im]) part.fill(0, element * txAntennas, (element + 1) * txAntennas);
  }
  return { ...channels, direct: folded(channels, reflection), cellToRis };
}
