// Sounding for labs that can measure only received power, with one antenna at each end. It goes in rounds: random
// patterns first, then patterns chosen by the fit so far, and last some that are kept from the fit, to test it.
import { type Pattern, patternId, withStuck } from "../../../model/pattern.ts";
import { sum } from "../../../model/plan.ts";
import { zeros } from "../../../radio/complex-array.ts";
import type { Channels } from "../../../radio/problem.ts";
import { InputError } from "../../../support/errors.ts";
import { Random } from "../../../support/random.ts";
import type { Shape } from "../estimate/algebra.ts";
import { furthestPair, movingElements, type SoundedSurface } from "../estimate/patterns.ts";
import type { Estimate, Method } from "../method.ts";
import { type CentredStates, centre, quotient } from "./centred-states.ts";
import { fitLink } from "./fit.ts";
import { PatternMatrix } from "./pattern-matrix.ts";
import { type Beam, bestBeam, nullingPatterns, randomPattern, realWaveBeams } from "./patterns.ts";
import { type Grid, gridOf } from "./plane-wave.ts";
import type { LinkModel } from "./posterior.ts";
import { parseReadings, type Readings, wattsOf } from "./readings.ts";
import { validate } from "./validation.ts";

/** Where each round ends, in patterns for each element. The last round is held out. */
const ROUND_ENDS = [4, 5.9, 7.8, 9.6, 10];
/** A smaller surface gets as many patterns as one of this size, so that enough are held out. */
const MIN_ELEMENTS = 40;
/** Time and memory grow with the square of the elements. */
const MAX_ELEMENTS = 4096;
/** The chosen patterns serve the strongest neighbour, and the next one if its beam has this much of that amplitude. */
const RUNNER_UP_SHARE = 0.85;
/** A neighbour with less of it than this will not become one of those, so it is fitted again only at the end. */
const REFIT_SHARE = 0.6;
/** One chosen pattern in this many is the beam itself, so that the fit is right where a plan will use it. */
const BEAM_EVERY = 32;
/** One pattern in this many of the first round looks for a wave that random patterns can miss. */
const REAL_WAVE_EVERY = 20;

interface Link {
  readonly neighbour: number;
  readonly model: LinkModel;
  /** The received power at which the model's amplitude is 1. */
  readonly unitW: number;
  readonly beam: Beam;
}

function beamAmplitude({ beam, unitW }: Link): number {
  return beam.amplitude * Math.sqrt(unitW);
}

export class PowerMethod implements Method<Readings> {
  readonly name: string;
  readonly count: number;
  readonly #surface: SoundedSurface;
  readonly #sentW: number;
  readonly #moving: readonly number[];
  readonly #states: CentredStates;
  readonly #grid: Grid;
  readonly #realWaveBeams: readonly Pattern[];
  readonly #roundEnds: readonly number[];
  readonly #random = new Random("power-only");
  /** Those of the rounds that have begun, over the moving elements alone. */
  readonly #patterns: Pattern[] = [];
  /** Fitted to rounds before the newest. */
  #links: readonly Link[] = [];

  /** The cell sends `sentW` during each measurement. With no `columns`, the surface is taken to be about square. */
  constructor(surface: SoundedSurface & { readonly columns?: number }, sentW: number) {
    const { elements, states } = surface;
    if (elements > MAX_ELEMENTS) {
      throw new InputError(`--power-only takes at most ${MAX_ELEMENTS} elements, and the surface has ${elements}.`);
    }
    if (!(sentW > 0)) throw new InputError("--power-w is 0. Give the power that the cell sends during the readings.");
    const columns = surface.columns || 2 ** Math.ceil(Math.log2(elements) / 2);
    this.#surface = surface;
    this.#sentW = sentW;
    this.#moving = movingElements(surface);
    this.#states = centre(states);
    this.#grid = gridOf(this.#moving, elements, columns);
    this.#realWaveBeams = realWaveBeams(this.#grid, furthestPair(states));
    this.#roundEnds = ROUND_ENDS.map((end) => Math.round(end * Math.max(MIN_ELEMENTS, this.#moving.length)));
    this.count = this.#roundEnds.at(-1)!;
    // The later patterns depend on all of these, so a journal is of no use with others.
    const settings = JSON.stringify([elements, columns, this.#moving, states]);
    this.name = `power-${this.count}-${patternId(Buffer.from(settings))}`;
  }

  patternAt(index: number, measured: readonly Readings[]): Pattern {
    this.#planThrough(index, measured);
    const pattern = new Uint8Array(this.#surface.elements);
    for (const [place, element] of this.#moving.entries()) pattern[element] = this.#patterns[index]![place]!;
    return withStuck(pattern, this.#surface.stuck);
  }

  parse(printed: string, first: Readings | undefined): Readings {
    return parseReadings(printed, first, this.#sentW);
  }

  shapeOf(readings: Readings): Shape {
    return { neighbours: readings.length, rxAntennas: 1, txAntennas: 1 };
  }

  estimate(measured: readonly Readings[]): Estimate {
    this.#planThrough(this.count - 1, measured);
    const fitted = this.#roundEnds.at(-2)!;
    const heldOut = this.#links.map(({ neighbour, model, unitW }) => ({
      model,
      measured: measured.slice(fitted).map((readings) => Math.sqrt(wattsOf(readings[neighbour]!) / unitW)),
    }));
    const [strongest] = this.#contenders();
    const aim = { beam: strongest!.beam.pattern, aimedAt: strongest!.neighbour };
    const errors = validate(heldOut, this.#states.centred, this.#patterns.slice(fitted), aim);
    return { channels: this.#channels(this.shapeOf(measured[0]!)), ...errors };
  }

  #planThrough(index: number, measured: readonly Readings[]): void {
    while (this.#patterns.length <= index) {
      const start = this.#patterns.length;
      const end = this.#roundEnds.find((each) => each > start)!;
      if (start > 0) this.#fit(measured.slice(0, start));
      const draw = this.#drawFor(start, end);
      for (let turn = 0; turn < end - start; turn++) this.#patterns.push(draw(turn));
    }
  }

  /** What gives the patterns of the round between these two indices. */
  #drawFor(start: number, end: number): (turn: number) => Pattern {
    const { centred } = this.#states;
    const drawRandom = (): Pattern => randomPattern(this.#moving.length, centred.length, this.#random);
    if (start === 0) {
      const beams = this.#realWaveBeams;
      return (turn) => (turn % REAL_WAVE_EVERY === 0 ? beams[(turn / REAL_WAVE_EVERY) % beams.length]! : drawRandom());
    }
    const contenders = this.#contenders();
    if (end === this.count) return (turn) => (turn % 2 === 0 ? drawRandom() : contenders[0]!.beam.pattern);
    const nulls = contenders.map(({ model }) => nullingPatterns(model, centred, this.#random));
    return (turn) => {
      const served = turn % contenders.length;
      const isBeam = Math.floor(turn / contenders.length) % BEAM_EVERY === 0;
      return isBeam ? contenders[served]!.beam.pattern : nulls[served]!();
    };
  }

  /** The neighbours that a plan is likeliest to use, the strongest first. */
  #contenders(): Link[] {
    const ranked = this.#links.toSorted((a, b) => beamAmplitude(b) - beamAmplitude(a));
    return ranked.slice(0, 2).filter((link) => beamAmplitude(link) >= RUNNER_UP_SHARE * beamAmplitude(ranked[0]!));
  }

  #fit(measured: readonly Readings[]): void {
    const { centred } = this.#states;
    const quadratureShare = sum(centred.map(([, im]) => im ** 2)) / centred.length;
    const design = { matrix: new PatternMatrix(this.#patterns, centred), grid: this.#grid, quadratureShare };
    const isLastFit = measured.length === this.#roundEnds.at(-2);
    const refitAbove = isLastFit ? 0 : REFIT_SHARE * Math.max(0, ...this.#links.map(beamAmplitude));
    this.#links = measured[0]!.map((_, neighbour) => {
      const earlier = this.#links[neighbour];
      if (earlier && beamAmplitude(earlier) < refitAbove) return earlier;
      const receivedW = measured.map((readings) => wattsOf(readings[neighbour]!));
      const unitW = earlier?.unitW ?? sum(receivedW) / receivedW.length;
      const powers = receivedW.map((watts) => watts / unitW);
      const model = fitLink(design, powers, earlier?.model);
      return { neighbour, model, unitW, beam: bestBeam(model, centred) };
    });
  }

  /** Each cascade goes whole into G, and G̃ is 1. What a stuck element reflects is part of H. */
  #channels(shape: Shape): Channels {
    const { elements } = this.#surface;
    const { mean, scale } = this.#states;
    const direct = zeros(shape.neighbours);
    const risToCell = zeros(shape.neighbours * elements);
    const cellToRis = zeros(elements);
    for (const { neighbour, model, unitW } of this.#links) {
      const gain = Math.sqrt(unitW / this.#sentW);
      direct.re[neighbour] = gain * model.base;
      for (const [place, element] of this.#moving.entries()) {
        const [re, im] = quotient([gain * model.cascades.re[place]!, gain * model.cascades.im[place]!], scale);
        risToCell.re[neighbour * elements + element] = re;
        risToCell.im[neighbour * elements + element] = im;
        cellToRis.re[element] = 1;
        // The base has in it what the element reflects on average.
        direct.re[neighbour]! -= re * mean[0] - im * mean[1];
        direct.im[neighbour]! -= re * mean[1] + im * mean[0];
      }
    }
    return { ...shape, elements, direct, risToCell, cellToRis };
  }
}
