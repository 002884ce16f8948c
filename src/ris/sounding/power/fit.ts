// Phase retrieval: one neighbour's channel, from its power alone under each of many patterns.
//
// The noise is taken to be the same in decibels at every level, and the cascades to be a plane wave plus Gaussian
// scatter. The fit is the most probable model. That prior matters: under a strong direct path, the part of a cascade in
// quadrature with it hardly shows, and least squares would fill it with noise.
import { sum } from "../../../model/plan.ts";
import { zeros } from "../../../radio/complex-array.ts";
import { Random } from "../../../support/random.ts";
import { type Grid, strongestWave } from "./plane-wave.ts";
import { type Design, type LinkModel, MIN_SCATTER_VARIANCE, Posterior } from "./posterior.ts";

/** A high floor smooths away local minima. The low one keeps a receiver's own floor, in deep nulls, from mattering. */
const FLOOR_SHARES = { rough: 1, fine: 0.01 };
/** A typical receiver's, 0.6 dB. The fit then finds the real one. */
const FIRST_NOISE_VARIANCE = 0.07 ** 2;
const VARIANCE_UPDATES = 2;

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

/** A fit with a line of sight, where the cascades show one. */
function withWave(posterior: Posterior, model: LinkModel, grid: Grid): LinkModel {
  const wave = strongestWave(model.cascades, grid);
  return wave ? settle(posterior, { ...model, wave }) : model;
}

/** `powers` has a reading for each pattern, and is near 1. `earlier` is a fit to the first of them. */
export function fitLink(design: Design, powers: readonly number[], earlier?: LinkModel): LinkModel {
  const rough = (): Posterior => new Posterior(design, powers, FLOOR_SHARES.rough);
  const posterior = new Posterior(design, powers, FLOOR_SHARES.fine);
  const model = settle(posterior, earlier ?? rough().descend(firstGuess(powers, design.matrix.columns)));
  return model.wave ? model : withWave(posterior, model, design.grid);
}
