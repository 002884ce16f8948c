// Pilots measure H + GΦG̃ under one pattern in a moment, where sounding H, G and G̃ apart takes seconds.
import { block, type ComplexArray, energy, zeros } from "./complex-array.ts";
import type { Channels } from "./problem.ts";
import { effectiveChannels } from "./rates.ts";

export interface Corrected {
  readonly channels: Channels;
  /** The share of the pilots' amplitude that no gain on the direct and the reflected path explains. */
  readonly misfit: number;
}

/**
 * Where the reflected path is less than about this share of the received power, the pilots say little about it, and it
 * is taken to have faded as the direct path has.
 */
const RIDGE = 0.02;
const MAX_GAIN = 4;

/** The real part of the inner product. */
function dot(a: ComplexArray, b: ComplexArray): number {
  let total = 0;
  for (let at = 0; at < a.re.length; at++) total += a.re[at]! * b.re[at]! + a.im[at]! * b.im[at]!;
  return total;
}

/** `a` − `factor` × `b`. */
function less(a: ComplexArray, factor: number, b: ComplexArray): ComplexArray {
  return {
    re: a.re.map((value, at) => value - factor * b.re[at]!),
    im: a.im.map((value, at) => value - factor * b.im[at]!),
  };
}

/** The real gains for which `direct` × H + `reflected` × GΦG̃ comes closest to what was measured, by least squares. */
function pathGains(
  measured: ComplexArray,
  direct: ComplexArray,
  reflected: ComplexArray,
): { direct: number; reflected: number } {
  const ridge = RIDGE * (energy(direct) + energy(reflected));
  const hh = energy(direct) + ridge;
  const rr = energy(reflected) + ridge;
  const hr = dot(direct, reflected) - ridge;
  const determinant = hh * rr - hr * hr;
  if (!(determinant > 0)) return { direct: 1, reflected: 1 };
  const mh = dot(measured, direct);
  const mr = dot(measured, reflected);
  const clamped = (gain: number): number => Math.min(MAX_GAIN, Math.max(0, gain / determinant));
  return { direct: clamped(mh * rr - mr * hr), reflected: clamped(mr * hh - mh * hr) };
}

function copyOf({ re, im }: ComplexArray): ComplexArray {
  const copy = zeros(re.length);
  copy.re.set(re);
  copy.im.set(im);
  return copy;
}

/**
 * Channels that agree with the pilots under `reflection`, and stay near the sounding under other patterns. Each
 * neighbour's reflected path is scaled by the gain that the pilots show for it, which covers a fade, a block and a dead
 * RIS. Whatever is left goes into its direct path. A neighbour with no pilots keeps its channels.
 */
export function correctedByPilots(
  sounded: Channels,
  reflection: ComplexArray | null,
  pilots: readonly (ComplexArray | undefined)[],
): Corrected {
  const { rxAntennas, txAntennas, elements } = sounded;
  const size = rxAntennas * txAntennas;
  const channels = { ...sounded, direct: copyOf(sounded.direct), risToCell: copyOf(sounded.risToCell) };
  const expected = effectiveChannels(sounded, reflection);
  let measuredW = 0;
  let unexplainedW = 0;
  for (const [cell, measured] of pilots.entries()) {
    if (measured === undefined) continue;
    const direct = block(channels.direct, cell, size);
    const reflected = less(expected[cell]!, 1, direct);
    const gains = pathGains(measured, direct, reflected);
    const rest = less(measured, gains.reflected, reflected);
    // A neighbour that was never sounded has nothing to disagree with.
    if (energy(direct) + energy(reflected) > 0) {
      measuredW += energy(measured);
      unexplainedW += energy(less(rest, gains.direct, direct));
    }
    direct.re.set(rest.re);
    direct.im.set(rest.im);
    const pickup = block(channels.risToCell, cell, rxAntennas * elements);
    for (const part of [pickup.re, pickup.im]) part.set(part.map((value) => value * gains.reflected));
  }
  return { channels, misfit: Math.min(1, Math.sqrt(unexplainedW / (measuredW || 1))) };
}
