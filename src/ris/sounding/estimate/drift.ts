// Radios that share no clock give each measurement a phase of its own, and their gain wanders too. The direct path can
// be 55 dB above one element's cascade, so even a degree of that drowns it. But the direct path is also a reference.
import { type ComplexArray, energy } from "../../../radio/complex-array.ts";
import { along, assign, entriesIn, linksOf, mainDirection, meanEnergy, plus, type Shape, scaled } from "./algebra.ts";
import { factor, productOf } from "./denoise.ts";
import { type Schedule, type Separated, separate } from "./patterns.ts";

/** A neighbour whose measurements were steadied. That also took out what the RIS adds along `direction`. */
interface BlindSpot {
  readonly cell: number;
  readonly direction: ComplexArray;
}

export interface Steadied extends Separated {
  readonly blindSpots: readonly BlindSpot[];
}

/** Steadying must take out this many times more noise than it takes of everything else. */
const MIN_BENEFIT = 2;

/** A round of filling that moves less than this share of the noise is the last. */
const SETTLED = 0.02;
const MAX_FILL_ROUNDS = 40;

/** Gives every link the same phase and size along the direction. */
function levelled(links: readonly ComplexArray[], direction: ComplexArray): ComplexArray[] {
  const gains = links.map((link) => along(direction, link));
  const level = gains.reduce((total, gain) => total + Math.hypot(...gain), 0) / gains.length;
  return gains.map(([re, im], index) => {
    const scale = level / (re ** 2 + im ** 2);
    return scaled([scale * re, -scale * im], links[index]!);
  });
}

/** As `separate`, with each neighbour's measurements steadied where the idle columns show that it helps. */
export function separateSteadily(schedule: Schedule, shape: Shape, measured: readonly ComplexArray[]): Steadied {
  const parts = separate(schedule, measured);
  const blindSpots: BlindSpot[] = [];
  const otherDirections = shape.rxAntennas * shape.txAntennas - 1;
  for (let cell = 0; cell < shape.neighbours && otherDirections > 0; cell++) {
    const links = linksOf(measured, shape, cell);
    const direction = mainDirection(links);
    const steady = separate(schedule, levelled(links, direction));
    const benefit = meanEnergy(linksOf(parts.idle, shape, cell)) - meanEnergy(steady.idle);
    if (!(benefit > (MIN_BENEFIT * meanEnergy(steady.swings)) / otherDirections)) continue;
    const sources = [steady.midway, ...steady.swings, ...steady.idle];
    const targets = linksOf([parts.midway, ...parts.swings, ...parts.idle], shape, cell);
    for (const [row, target] of targets.entries()) assign(target, sources[row]!);
    blindSpots.push({ cell, direction });
  }
  return { ...parts, blindSpots };
}

/** Fills the swings' blind spots, in place, with what a fit of rank one has there, until that settles. */
export function fillBlindSpots({ swings, idle, blindSpots }: Steadied, shape: Shape): void {
  const noiseInSpots = (meanEnergy(idle) * blindSpots.length) / entriesIn(shape);
  for (let round = 0; round < MAX_FILL_ROUNDS && blindSpots.length > 0; round++) {
    const fitted = swings.map((swing) => productOf(factor(swing, shape)));
    let moved = 0;
    for (const { cell, direction } of blindSpots) {
      const guesses = linksOf(fitted, shape, cell);
      for (const [row, link] of linksOf(swings, shape, cell).entries()) {
        const step = along(direction, plus(guesses[row]!, [-1, 0], link));
        assign(link, plus(link, step, direction));
        moved += Math.hypot(...step) ** 2 / swings.length;
      }
    }
    if (moved <= SETTLED * noiseInSpots) return;
  }
}

/** The energy of a swing that is still missing, if a blind spot had as much as any other direction. */
export function unseenEnergy({ blindSpots }: Steadied, fitted: readonly ComplexArray[], shape: Shape): number {
  const otherDirections = shape.rxAntennas * shape.txAntennas - 1;
  let unseen = 0;
  for (const { cell, direction } of blindSpots) {
    for (const link of linksOf(fitted, shape, cell)) {
      const filled = Math.hypot(...along(direction, link)) ** 2;
      unseen += (energy(link) - filled) / otherDirections - filled;
    }
  }
  return Math.max(0, unseen / fitted.length);
}
