// Phase retrieval: one neighbour's channel, from its power alone under each of many patterns.
//
// The noise is taken to be the same in decibels at every level, and the cascades to be a plane wave plus Gaussian
// scatter. The fit is the most probable model. That prior matters: under a strong direct path, the part of a cascade in
// quadrature with it hardly shows, and least squares would fill it with noise.
import { sum } from "../../../model/plan.ts";
import { zeros } from "../../../radio/complex-array.ts";
import { Random } from "../../../support/random.ts";
import { realWaves, strongestWave } from "./plane-wave.ts";
import { channelsUnder, type Design, type LinkModel, MIN_SCATTER_VARIANCE, Posterior } from "./posterior.ts";

/** A high floor smooths away local minima. The low one keeps a receiver's own floor, in deep nulls, from mattering. */
const FLOOR_SHARES = { rough: 1, fine: 0.01 };
/** A typical receiver's, 0.6 dB. The fit then finds the real one. */
const FIRST_NOISE_VARIANCE = 0.07 ** 2;
const VARIANCE_UPDATES = 2;
/** In standard deviations. */
const SIGNIFICANCE = 4;

function firstGuess(powers: readonly number[], elements: number): LinkModel {
  const mean = sum(powers) / powers.length;
  const spread = sum(powers.map((power) => (power / mean - 1) ** 2)) / powers.length;
  // Powers under random patterns vary as Rice's distribution says, which tells how much of them the RIS reflects.
  const reflected = mean * (1 - Math.sqrt(1 - Math.min(spread, 0.99)));
  const scatterVariance = Math.max(MIN_SCATTER_VARIANCE, reflected / (2 * elements));
  // With two states, cascades that are all real are a saddle point, which no descent would leave.
  const random = new Random("first guess");
  const { re, im } = zeros(elements);
  const cascades = { re, im: im.map(() => 0.1 * Math.sqrt(scatterVariance) * random.normal()) };
  return { base: Math.sqrt(mean - reflected), cascades, noiseVariance: FIRST_NOISE_VARIANCE, scatterVariance };
}

function settle(posterior: Posterior, start: LinkModel): LinkModel {
  let model = posterior.descend(start);
  for (let update = 0; update < VARIANCE_UPDATES; update++) {
    model = posterior.descend(posterior.withVariancesUpdated(model));
  }
  return model;
}

/**
 * The model, with a real wave added in quadrature where the readings call for one. Such a wave adds its own power and
 * nothing linear, so a descent from zero would not find it. The power that is left over is regressed on the wave's.
 */
function withHiddenWave({ matrix, grid }: Design, powers: readonly number[], model: LinkModel): LinkModel | undefined {
  const channels = channelsUnder(matrix, model);
  const modelled = powers.map((_, row) => channels.re[row]! ** 2 + channels.im[row]! ** 2);
  const leftOver = powers.map((power, row) => Math.log(power / modelled[row]!));
  const meanPower = sum(powers) / powers.length;
  for (const signs of realWaves(grid)) {
    const { re, im } = matrix.times({ re: signs, im: new Float64Array(signs.length) });
    const added = modelled.map((power, row) => (re[row]! ** 2 + im[row]! ** 2) / Math.max(power, meanPower));
    const weight = sum(added.map((value) => value ** 2));
    const squaredSize = sum(added.map((value, row) => value * leftOver[row]!)) / weight;
    // A logarithm of power has twice the deviation of a logarithm of amplitude.
    if (!(squaredSize > SIGNIFICANCE * 2 * Math.sqrt(model.noiseVariance / weight))) continue;
    const quadrature = model.cascades.im.map((value, at) => value + Math.sqrt(squaredSize) * signs[at]!);
    return { ...model, cascades: { re: model.cascades.re, im: quadrature }, wave: undefined };
  }
  return undefined;
}

/** `powers` has a reading for each pattern, and is near 1. `earlier` is a fit to the first of them. */
export function fitLink(design: Design, powers: readonly number[], earlier?: LinkModel): LinkModel {
  const rough = (): Posterior => new Posterior(design, powers, FLOOR_SHARES.rough);
  const posterior = new Posterior(design, powers, FLOOR_SHARES.fine);
  const settled = settle(posterior, earlier ?? rough().descend(firstGuess(powers, design.matrix.columns)));
  const model = withHiddenWave(design, powers, settled) ?? settled;
  const wave = model.wave ? undefined : strongestWave(model.cascades, design.grid);
  return wave ? settle(posterior, { ...model, wave }) : settled;
}
