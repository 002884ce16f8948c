// How probable a model of one link is, given its readings, and the descent to the most probable one.
import { sum } from "../../../model/plan.ts";
import { type ComplexArray, energy } from "../../../radio/complex-array.ts";
import { minimize } from "./minimize.ts";
import type { PatternMatrix } from "./pattern-matrix.ts";
import { cascadesOf, type Grid, type PlaneWave } from "./plane-wave.ts";

/** The channel is base + Σ cascade·coefficient, where the coefficients have mean 0 and mean square 1 over the states. */
export interface LinkModel {
  /** The channel's mean over random patterns. Power shows no common phase, so this is taken to be real. */
  readonly base: number;
  readonly cascades: ComplexArray;
  /** The part of the cascades that is a line of sight. The rest is scatter. */
  readonly wave?: PlaneWave;
  /** Of the natural logarithm of a measured amplitude. */
  readonly noiseVariance: number;
  /** Of the real part of an element's scatter, and of its imaginary part. */
  readonly scatterVariance: number;
}

/** The patterns that were measured. */
export interface Design {
  readonly matrix: PatternMatrix;
  readonly grid: Grid;
  /** The mean square of the coefficients' imaginary parts: 0 with two states, and a half with many. */
  readonly quadratureShare: number;
}

/** These keep the cost finite for readings that have no noise, or that never change. */
const MIN_NOISE_VARIANCE = 1e-6;
export const MIN_SCATTER_VARIANCE = 1e-12;
/** In units of log-likelihood, of which a parameter is worth about a half. */
const TOLERANCE = 0.02;
const MAX_STEPS = 150;
const NO_WAVE: PlaneWave = { amplitude: [0, 0], stepX: 0, stepY: 0 };

export function channelsUnder(matrix: PatternMatrix, { base, cascades }: LinkModel): ComplexArray {
  const channels = matrix.times(cascades);
  for (let row = 0; row < matrix.rows; row++) channels.re[row]! += base;
  return channels;
}

function scatterOf({ cascades, wave = NO_WAVE }: LinkModel, grid: Grid): ComplexArray {
  const { re, im } = cascadesOf(wave, grid);
  return { re: re.map((value, at) => cascades.re[at]! - value), im: im.map((value, at) => cascades.im[at]! - value) };
}

/**
 * A model as one vector: the scatter's real and imaginary parts, the base, and the wave's four numbers. The last are
 * scaled so that a change of any entry moves the channel about as much, which the descent needs to be quick.
 */
class Coordinates {
  readonly #start: LinkModel;
  readonly #grid: Grid;
  readonly #size: number;
  readonly #waveScales: number[];

  constructor(start: LinkModel, grid: Grid) {
    this.#start = start;
    this.#grid = grid;
    this.#size = grid.x.length;
    const root = Math.sqrt(this.#size);
    const length = root * Math.hypot(...(start.wave?.amplitude ?? [1]));
    this.#waveScales = [root, root, (length * grid.columns) / Math.sqrt(12), (length * grid.rows) / Math.sqrt(12)];
  }

  get startingPoint(): Float64Array {
    const { base, wave } = this.#start;
    const { re, im } = scatterOf(this.#start, this.#grid);
    const numbers = wave ? [...wave.amplitude, wave.stepX, wave.stepY] : [];
    return Float64Array.from([...re, ...im, base, ...numbers.map((value, at) => value * this.#waveScales[at]!)]);
  }

  scatterAt(point: Float64Array): ComplexArray {
    return { re: point.subarray(0, this.#size), im: point.subarray(this.#size, 2 * this.#size) };
  }

  modelAt(point: Float64Array): LinkModel {
    const scatter = this.scatterAt(point);
    const base = point[2 * this.#size]!;
    if (!this.#start.wave) return { ...this.#start, base, cascades: scatter };
    const [re, im, stepX, stepY] = this.#waveScales.map((scale, at) => point[2 * this.#size + 1 + at]! / scale);
    const wave: PlaneWave = { amplitude: [re!, im!], stepX: stepX!, stepY: stepY! };
    const cascades = cascadesOf(wave, this.#grid);
    for (let at = 0; at < this.#size; at++) {
      cascades.re[at]! += scatter.re[at]!;
      cascades.im[at]! += scatter.im[at]!;
    }
    return { ...this.#start, base, cascades, wave };
  }

  /** The chain rule: from the slopes by the cascades and by the base to those by the vector's entries. */
  fillGradient(gradient: Float64Array, { wave }: LinkModel, byCascade: ComplexArray, byBase: number): void {
    gradient.set(byCascade.re);
    gradient.set(byCascade.im, this.#size);
    gradient[2 * this.#size] = byBase;
    if (!wave) return;
    const { x, y } = this.#grid;
    const unit = cascadesOf({ ...wave, amplitude: [1, 0] }, this.#grid);
    const slopes = gradient.subarray(2 * this.#size + 1).fill(0);
    for (let at = 0; at < this.#size; at++) {
      const byRe = byCascade.re[at]! * unit.re[at]! + byCascade.im[at]! * unit.im[at]!;
      const byIm = byCascade.im[at]! * unit.re[at]! - byCascade.re[at]! * unit.im[at]!;
      const byPhase = wave.amplitude[0] * byIm - wave.amplitude[1] * byRe;
      slopes[0]! += byRe;
      slopes[1]! += byIm;
      slopes[2]! += byPhase * x[at]!;
      slopes[3]! += byPhase * y[at]!;
    }
    for (const [at, scale] of this.#waveScales.entries()) slopes[at]! /= scale;
  }
}

export class Posterior {
  readonly #design: Design;
  readonly #floor: number;
  readonly #logAmplitudes: Float64Array;

  /** `floorShare` of the mean power is added to every power, measured or modelled, before they are compared. */
  constructor(design: Design, powers: readonly number[], floorShare: number) {
    this.#design = design;
    this.#floor = (floorShare * sum(powers)) / powers.length;
    this.#logAmplitudes = Float64Array.from(powers, (power) => Math.log(power + this.#floor) / 2);
  }

  /** The nearest maximum, with the variances held as they are. */
  descend(start: LinkModel): LinkModel {
    const { matrix, grid } = this.#design;
    const coordinates = new Coordinates(start, grid);
    const priorWeight = start.noiseVariance / start.scatterVariance;
    const cost = (point: Float64Array, gradient: Float64Array): number => {
      const model = coordinates.modelAt(point);
      const { squares, slopes } = this.#residuals(model);
      coordinates.fillGradient(gradient, model, matrix.adjointTimes(slopes), sum(slopes.re));
      for (let at = 0; at < 2 * matrix.columns; at++) gradient[at]! += priorWeight * point[at]!;
      return (squares + priorWeight * energy(coordinates.scatterAt(point))) / 2;
    };
    return coordinates.modelAt(minimize(cost, coordinates.startingPoint, TOLERANCE * start.noiseVariance, MAX_STEPS));
  }

  /**
   * MacKay's update: the variances that the model itself suggests. It counts the parameters that the readings determine,
   * rather than the prior, as if each cascade were measured apart from the others.
   */
  withVariancesUpdated(model: LinkModel): LinkModel {
    const { matrix, grid, quadratureShare } = this.#design;
    const { re, im } = channelsUnder(matrix, model);
    let inPhase = 0;
    let inQuadrature = 0;
    for (let row = 0; row < matrix.rows; row++) {
      const weight = 1 / (re[row]! ** 2 + im[row]! ** 2 + this.#floor) ** 2;
      inPhase += weight * re[row]! ** 2;
      inQuadrature += weight * im[row]! ** 2;
    }
    const exchanged = quadratureShare * (inPhase - inQuadrature);
    const priorWeight = model.noiseVariance / model.scatterVariance;
    const shares = [inPhase - exchanged, inQuadrature + exchanged].map((weight) => weight / (weight + priorWeight));
    const determined = matrix.columns * sum(shares);
    const noiseVariance = Math.max(MIN_NOISE_VARIANCE, this.#residuals(model).squares / (matrix.rows - determined));
    const scatterVariance = Math.max(MIN_SCATTER_VARIANCE, energy(scatterOf(model, grid)) / determined);
    return { ...model, noiseVariance, scatterVariance };
  }

  /** The squared residuals' sum, and half its derivative by the channel under each pattern. */
  #residuals(model: LinkModel): { squares: number; slopes: ComplexArray } {
    const { re, im } = channelsUnder(this.#design.matrix, model);
    let squares = 0;
    for (let row = 0; row < re.length; row++) {
      const power = re[row]! ** 2 + im[row]! ** 2 + this.#floor;
      const residual = Math.log(power) / 2 - this.#logAmplitudes[row]!;
      squares += residual ** 2;
      re[row]! *= residual / power;
      im[row]! *= residual / power;
    }
    return { squares, slopes: { re, im } };
  }
}
