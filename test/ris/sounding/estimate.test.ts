import { expect, test } from "vitest";
import { evenStates, polar } from "../../../src/model/complex.ts";
import { withStuck } from "../../../src/model/pattern.ts";
import { energy, fromPairs, toPairs, zeros } from "../../../src/radio/complex-array.ts";
import { PRESETS } from "../../../src/radio/environment.ts";
import { effectiveChannels, reflectionOfPattern } from "../../../src/radio/rates.ts";
import { along, plus } from "../../../src/ris/sounding/estimate/algebra.ts";
import { estimateChannels } from "../../../src/ris/sounding/estimate/estimate.ts";
import { correlate, hadamardOfAtLeast, signAt } from "../../../src/ris/sounding/estimate/hadamard.ts";
import { patternAt, scheduleFor } from "../../../src/ris/sounding/estimate/patterns.ts";
import { REALISTIC, simulateMeasurement, soundingTrial } from "../../../src/ris/sounding/trial.ts";
import { Random } from "../../../src/support/random.ts";
import { drawn } from "../../support/drawn.ts";

const NOISELESS = { pilotS: Number.POSITIVE_INFINITY, sharedClock: true };
const UNEVEN = [polar(0.9, 0.3), polar(0.5, 1), polar(0.6, 2.5)];

function sound(truth, receiver, stuck = [], distort = (channel) => channel) {
  const { neighbours, rxAntennas, txAntennas, elements } = truth.channels;
  const schedule = scheduleFor({ elements, states: truth.states, stuck });
  const random = new Random("test");
  const measured = schedule.rows.map((_, index) =>
    distort(simulateMeasurement(truth, patternAt(schedule, index), receiver, random)),
  );
  return estimateChannels(schedule, { neighbours, rxAntennas, txAntennas }, measured);
}

/** The true relative error of equation 2 under patterns that the sounding never showed, but for each neighbour's phase. */
function trueError({ channels, states }, estimate, { stuck = [], risOnly = false } = {}) {
  const random = new Random("patterns");
  let wrong = 0;
  let whole = 0;
  for (let draw = 0; draw < 20; draw++) {
    const pattern = Uint8Array.from({ length: channels.elements }, () => random.below(states.length));
    const reflection = reflectionOfPattern(withStuck(pattern, stuck), states);
    for (let cell = 0; cell < channels.neighbours; cell++) {
      const [real, found] = [channels, estimate].map((each) => effectiveChannels(each, reflection)[cell]);
      const [re, im] = along(found, real);
      const [a, b] = [channels, estimate].map(
        (each) =>
          effectiveChannels(risOnly ? { ...each, direct: zeros(each.direct.re.length) } : each, reflection)[cell],
      );
      wrong += energy(plus(a, polar(-1, Math.atan2(im, re)), b));
      whole += energy(a);
    }
  }
  return Math.sqrt(wrong / whole);
}

test.each([4, 12, 20, 44, 60, 68, 72, 80, 84, 104, 136, 352])("the matrix of order %i is Hadamard's", (order) => {
  const hadamard = hadamardOfAtLeast(order);
  expect(hadamard.order).toBe(order);
  const signs = Float64Array.from({ length: order ** 2 }, (_, at) =>
    signAt(hadamard, Math.floor(at / order), at % order),
  );
  correlate(hadamard, { re: signs, im: signs.slice() });
  expect(signs.every((value, at) => Math.abs(value - (at % (order + 1) === 0 ? 1 : 0)) < 1e-12)).toBe(true);
});

test("a sounding takes few more patterns than there are elements", () => {
  const counts = [256, 512, 768, 2048, 65_536].map(
    (elements) => scheduleFor({ elements, states: UNEVEN, stuck: [] }).count,
  );
  expect(counts).toEqual([272, 544, 832, 2176, 69_632]);
});

test("a surface with nothing to switch is refused", () => {
  expect(() => scheduleFor({ elements: 4, states: [UNEVEN[0], UNEVEN[0]], stuck: [] })).toThrow("reflect alike");
  expect(() => scheduleFor({ elements: 1, states: UNEVEN, stuck: [{ element: 0, state: 0 }] })).toThrow("can move");
});

test.each([
  ["one element", { elements: 1 }, evenStates(1), []],
  ["single antennas", { elements: 37, antennas: 1, neighbours: 1 }, evenStates(2), []],
  ["uneven, lossy states", { elements: 50, antennas: 3, rxAntennas: 2 }, UNEVEN, []],
  ["stuck elements", { elements: 30 }, UNEVEN, [0, 7, 29].map((element) => ({ element, state: 1 }))],
  ["no direct path", { elements: 40, extraLossDb: 200 }, UNEVEN, []],
  ["2,000 elements", { elements: 2000, antennas: 2, rxAntennas: 1, neighbours: 1 }, evenStates(1), []],
])("with no noise, equation 2 comes out exactly: %s", (_, changes, states, stuck) => {
  const truth = { ...drawn(1, changes), states };
  const { channels, risError, misfit } = sound(truth, NOISELESS, stuck);
  expect(misfit).toBeUndefined();
  expect(trueError(truth, channels, { stuck })).toBeLessThan(1e-9);
  expect(risError).toBeLessThan(1e-6);
});

test.each([true, false])(
  "most of the noise is taken out, and the rest is reported (shared clock: %s)",
  (sharedClock) => {
    const truth = { ...drawn(2, { elements: 256 }), states: evenStates(1) };
    const { channels, error, risError } = sound(truth, { ...REALISTIC, sharedClock });
    const { risToCell, cellToRis } = truth.channels;
    const cascadePower = (energy(risToCell) / risToCell.re.length) * (energy(cellToRis) / cellToRis.re.length);
    const noisePower = (truth.noiseW * 4) / (truth.powerW * truth.bandwidthHz * REALISTIC.pilotS * 272);
    // Least squares alone would leave all of that noise in.
    expect(risError).toBeLessThan(0.5 * Math.sqrt(noisePower / cascadePower));
    for (const ratio of [
      risError / trueError(truth, channels, { risOnly: true }),
      error / trueError(truth, channels),
    ]) {
      expect(ratio).toBeGreaterThan(0.9);
      // What is filled into a blind spot is counted on the safe side.
      expect(ratio).toBeLessThan(sharedClock ? 1.1 : 1.3);
    }
  },
);

test("a measurement that never changes has seen nothing of the RIS", () => {
  const schedule = scheduleFor({ elements: 256, states: evenStates(1), stuck: [] });
  const measured = schedule.rows.map(() => fromPairs([[1e-7, 0]]));
  expect(estimateChannels(schedule, { neighbours: 1, rxAntennas: 1, txAntennas: 1 }, measured).risError).toBe(1);
});

test("a RIS that reflects nothing is reported as unseen", () => {
  const truth = { ...drawn(3, { elements: 64, risDistanceM: 1e5 }), states: evenStates(1) };
  expect(sound(truth, REALISTIC).risError).toBeGreaterThan(0.9);
});

test.each([
  ["blocked", 1],
  ["paper", 2],
])("plans from the estimate carry 0.95 of what true CSI gives: %s, %i bits", (preset, bits) => {
  const truth = { ...drawn(bits, PRESETS[preset]), states: evenStates(bits) };
  const { soundedBps, trueBps, noRisBps, estimate } = soundingTrial(truth, REALISTIC, bits);
  expect(estimate.misfit).toBeUndefined();
  expect(soundedBps / trueBps).toBeGreaterThanOrEqual(0.95);
  // The direct links alone can come close to 95%.
  expect(soundedBps - noRisBps).toBeGreaterThanOrEqual(0.8 * (trueBps - noRisBps));
});

const eachEntry = (change) => (channel) => fromPairs(toPairs(channel).map(change));
/** For four antennas at each end. */
const transposed = eachEntry((_, at, all) => all[16 * Math.floor(at / 16) + 4 * (at % 4) + (Math.floor(at / 4) % 4)]);

test.each([
  ["magnitudes", {}, eachEntry(([re, im]) => [Math.hypot(re, im), 0]), "as magnitudes do"],
  ["magnitudes of one antenna", { antennas: 1 }, eachEntry(([re, im]) => [Math.hypot(re, im), 0]), "as magnitudes do"],
  ["magnitudes at fixed phases", {}, eachEntry(([re, im], at) => polar(Math.hypot(re, im), at)), "as magnitudes do"],
  ["decibels", {}, eachEntry(([re, im]) => [20 * Math.log10(Math.hypot(re, im)), 0]), "as magnitudes do"],
  ["phases", { risDistanceM: 20 }, eachEntry(([re, im]) => polar(1, Math.atan2(im, re))), "not normalized"],
  ["swapped axes", {}, transposed, "L × Nr × Nt"],
])("%s do not fit the model", (_, changes, distort, cause) => {
  const truth = { ...drawn(4, { elements: 64, risDistanceM: 2, ...changes }), states: evenStates(1) };
  const receiver = { ...REALISTIC, sharedClock: true };
  expect(sound(truth, receiver).misfit).toBeUndefined();
  expect(sound(truth, receiver, [], distort).misfit).toContain(cause);
});
