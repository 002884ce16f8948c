// Puts a problem in the kernel, scaled so that single precision suits it at any SNR, and bounds it.
import { block, type ComplexArray, energy } from "../radio/complex-array.ts";
import type { Channels, Problem } from "../radio/problem.ts";
import { type Link, spareBound, waterFillingBound } from "./bound.ts";
import { type Kernel, placeInRow, reserveKernel } from "./kernel.ts";
import { fitEllipse } from "./states.ts";

/** A neighbour with spare and weight. Its `gain` is an SNR that no pattern or precoder can beat. */
export interface LoadedLink extends Link {
  /** Its index in the problem. */
  readonly cell: number;
  /** The same limit for the reflected path alone. */
  readonly reflectedGain: number;
  /** ‖G‖·‖G̃‖, in the kernel's units. */
  readonly cascade: number;
}

interface Loaded {
  readonly kernel: Kernel;
  /** Weighted so that the bound is 1. None if nothing can be carried. */
  readonly links: readonly LoadedLink[];
  readonly noise: number;
  readonly boundBps: number;
}

/** Below this share of the strongest signal, noise is lost in rounding. The search then plans for this much. */
const MIN_NOISE = 1e-13;
/** In nats per second and hertz. The reciprocal of less would overflow. */
const MIN_BOUND = 1e-200;
/** Covers the rounding of float64. */
const BOUND_SLACK = 1 + 1e-9;
/** An amplitude, in the kernel's units, whose square float32 may lose. */
const UNDERFLOW = 1e-15;

/** Writes `count` rows, taking entry m of row r from `source[r × rowStep + m × elementStep]`. */
function writeRows(
  target: Float32Array,
  { re, im }: ComplexArray,
  [count, elements]: readonly [number, number],
  [rowStep, elementStep]: readonly [number, number],
  scale: number,
): void {
  const rowLength = 8 * Math.ceil(elements / 4);
  for (let row = 0; row < count; row++) {
    for (let m = 0, from = row * rowStep; m < elements; m++, from += elementStep) {
      const at = row * rowLength + placeInRow(m);
      target[at] = scale * re[from]!;
      target[at + 4] = scale * im[from]!;
    }
  }
}

/** Writes the channels to `cells`, and returns their unit: an amplitude that none can exceed. */
function writeChannels(kernel: Kernel, channels: Channels, cells: readonly number[], elements: number): number {
  const { rxAntennas: rx, txAntennas: tx } = channels;
  const directs = cells.map((cell) => block(channels.direct, cell, rx * tx));
  const pickups = cells.map((cell) => block(channels.risToCell, cell, rx * elements));
  const feed = elements > 0 ? Math.sqrt(energy(channels.cellToRis)) : 0;
  const amplitudes = directs.map(
    (direct, link) => Math.sqrt(energy(direct)) + feed * Math.sqrt(energy(pickups[link]!)),
  );
  const unit = Math.max(0, ...amplitudes) || 1;

  for (const [link, { re, im }] of directs.entries()) {
    for (let i = 0; i < rx * tx; i++) {
      kernel.direct[2 * (link * rx * tx + i)] = re[i]! / unit;
      kernel.direct[2 * (link * rx * tx + i) + 1] = im[i]! / unit;
    }
    const rows = kernel.risToCell.subarray(2 * kernel.lanes * rx * link);
    writeRows(rows, pickups[link]!, [rx, elements], [elements, 1], feed / unit);
  }
  writeRows(kernel.cellToRis, channels.cellToRis, [tx, elements], [1, tx], feed > 0 ? 1 / feed : 0);
  return unit;
}

/** ‖H + GΦG̃‖ ≤ ‖H‖ + ‖G‖·max|φ|·‖G̃‖, for each of `cells`. */
function measureLinks(
  { run }: Kernel,
  problem: Problem,
  cells: readonly number[],
  elements: number,
  snr: number,
): LoadedLink[] {
  const { channels, spareBps, weights, states, bandwidthHz } = problem;
  const modulus = states ? Math.max(...states.map((state) => Math.hypot(...state))) : 1;
  // The worst that summing over the elements in float32 can do to the two norms.
  const slack = 1 + (elements + 32) * (channels.rxAntennas + channels.txAntennas) * 2 ** -26;
  const feed = run.measureFeed();
  return cells.map((cell, link) => {
    const cascade = feed * run.measurePickup(link);
    const reflected = feed > 0 ? modulus * (slack * cascade + UNDERFLOW) : 0;
    return {
      cell,
      gain: snr * (run.measureDirect(link) + reflected) ** 2,
      spare: (spareBps[cell]! * Math.LN2) / bandwidthHz,
      weight: weights?.[cell] ?? 1,
      reflectedGain: snr * reflected ** 2,
      cascade,
    };
  });
}

/** `elements` is the problem's, or zero to drop the reflected path. */
export function load(problem: Problem, elements: number, expired: () => boolean): Loaded {
  const { channels, spareBps, weights, states, powerW, noiseW, bandwidthHz } = problem;
  const cells = spareBps.flatMap((spare, cell) => (spare > 0 && weights?.[cell] !== 0 ? [cell] : []));
  const kernel = reserveKernel(cells.length, channels.rxAntennas, channels.txAntennas, elements, expired);
  const snr = (writeChannels(kernel, channels, cells, elements) ** 2 * powerW) / noiseW;
  const measured = measureLinks(kernel, problem, cells, elements, snr);
  const bound = waterFillingBound(measured, channels.txAntennas);
  const boundBps = Math.min(
    (BOUND_SLACK * bound * bandwidthHz) / Math.LN2,
    spareBound(spareBps, weights, channels.txAntennas),
  );

  // The cap keeps an unlimited spare finite, and is more than the link can fill.
  const links = (bound > MIN_BOUND ? measured : []).map((link) => ({
    ...link,
    spare: Math.max(MIN_BOUND, Math.min(link.spare, 100 * Math.log1p(link.gain))),
    weight: link.weight / bound,
  }));
  const noise = Math.max(1 / snr, MIN_NOISE);
  kernel.run.setNoise(noise);
  kernel.spares.set(links.map(({ spare }) => spare));
  kernel.weights.set(links.map(({ weight }) => weight));
  if (elements > 0) kernel.ellipse.set(fitEllipse(states).flat());
  return { kernel, links, noise, boundBps };
}
