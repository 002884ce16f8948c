import { expect, test } from "vitest";
import { evenStates, polar } from "../../../src/model/complex.ts";
import { withStuck } from "../../../src/model/pattern.ts";
import { energy, fromPairs, toPairs } from "../../../src/radio/complex-array.ts";
import { effectiveChannels, reflectionOfPattern } from "../../../src/radio/rates.ts";
import { PowerMethod } from "../../../src/ris/sounding/power/method.ts";
import { minimize } from "../../../src/ris/sounding/power/minimize.ts";
import { PatternMatrix } from "../../../src/ris/sounding/power/pattern-matrix.ts";
import { dBmOf, parseReadings } from "../../../src/ris/sounding/power/readings.ts";
import { estimateWith, powerOnlyTrial, simulateReadings } from "../../../src/ris/sounding/trial.ts";
import { Random } from "../../../src/support/random.ts";
import { drawn } from "../../support/drawn.ts";

const UNEVEN = [polar(0.9, 0.3), polar(0.5, 1), polar(0.6, 2.5)];
const lab = (seed, changes, states = evenStates(1)) => ({
  ...drawn(seed, { antennas: 1, neighbours: 1, elements: 64, extraLossDb: 30, risDistanceM: 2, ...changes }),
  states,
});
const methodFor = ({ channels, states, powerW }, stuck = []) =>
  new PowerMethod({ elements: channels.elements, states, stuck }, powerW);
const gainUnder = (channels, states, pattern) =>
  energy(effectiveChannels(channels, reflectionOfPattern(pattern, states))[0]);

test("the descent finds the bottom of Rosenbrock's valley", () => {
  const cost = ([x, y], gradient) => {
    gradient.set([-2 * (1 - x) - 400 * x * (y - x ** 2), 200 * (y - x ** 2)]);
    return (1 - x) ** 2 + 100 * (y - x ** 2) ** 2;
  };
  expect([...minimize(cost, Float64Array.of(-1.2, 1), 1e-16, 2000)]).toEqual([
    expect.closeTo(1, 4),
    expect.closeTo(1, 4),
  ]);
});

test.each([2, 3, 256])("the grouped matrix multiplies as the plain one does, with %i states", (count) => {
  const random = new Random(count);
  const states = Array.from({ length: count }, () => [random.normal(), random.normal()]);
  const patterns = Array.from({ length: 5 }, () => Uint8Array.from({ length: 13 }, () => random.below(count)));
  const matrix = new PatternMatrix(patterns, states);
  const unitAt = (length, index) => fromPairs(Array.from({ length }, (_, at) => [0, Number(at === index)]));
  const close = (pairs) => pairs.map((pair) => pair.map((part) => expect.closeTo(part, 12)));
  const lastColumn = patterns.map((pattern) => states[pattern[12]]);
  expect(toPairs(matrix.times(unitAt(13, 12)))).toEqual(close(lastColumn.map(([re, im]) => [-im, re])));
  const row = Array.from(patterns[3], (state) => states[state]);
  expect(toPairs(matrix.adjointTimes(unitAt(5, 3)))).toEqual(close(row.map(([re, im]) => [im, re])));
});

test.each([
  ["one element", { elements: 1, risDistanceM: 1 }, evenStates(1), []],
  ["no direct path", { extraLossDb: 200 }, evenStates(1), []],
  ["no line of sight", { ricianDb: -30 }, evenStates(2), []],
  ["uneven states and stuck elements", {}, UNEVEN, [0, 7, 63].map((element) => ({ element, state: 1 }))],
])("from exact readings, it predicts the power under new patterns: %s", (_, changes, states, stuck) => {
  const truth = lab(1, changes, states);
  const exact = (pattern) => [dBmOf(truth.powerW * gainUnder(truth.channels, states, pattern))];
  const { channels, misfit, heldOut } = estimateWith(methodFor(truth, stuck), exact);
  const random = new Random("new patterns");
  for (let draw = 0; draw < 10; draw++) {
    const pattern = withStuck(
      Uint8Array.from({ length: channels.elements }, () => random.below(states.length)),
      stuck,
    );
    expect(gainUnder(channels, states, pattern) / gainUnder(truth.channels, states, pattern)).toBeCloseTo(1, 1);
  }
  expect([misfit, heldOut.errorDb < 0.1]).toEqual([undefined, true]);
});

test.each([5, 20])(
  "from noisy whole decibels, a plan carries 0.95 of true CSI's, with the RIS at %i m",
  (risDistanceM) => {
    const truth = lab(risDistanceM, { elements: 256, neighbours: 2, extraLossDb: 18, risDistanceM });
    const { soundedBps, trueBps, claimedBps, estimate } = powerOnlyTrial(truth, 0.5, 1);
    expect(methodFor(truth).count).toBe(2560);
    expect(soundedBps / trueBps).toBeGreaterThan(0.95);
    expect(Math.abs(claimedBps / soundedBps - 1)).toBeLessThan(0.1);
    // The noise and the rounding together are 0.58 dB.
    expect([estimate.misfit, estimate.heldOut.errorDb]).toEqual([undefined, expect.closeTo(0.7, 0)]);
  },
);

test("a mirror-like surface whose reflection is in quadrature with the direct path is found", () => {
  const random = new Random("scatter");
  const scatter = () => 5e-11 * random.normal();
  const drawnLab = lab(1, { elements: 256 });
  const channels = {
    ...drawnLab.channels,
    direct: fromPairs([[8e-8, 0]]),
    risToCell: fromPairs(Array.from({ length: 256 }, () => [scatter(), 3e-10 + scatter()])),
    cellToRis: fromPairs(Array(256).fill([1, 0])),
  };
  const { soundedBps, trueBps } = powerOnlyTrial({ ...drawnLab, channels, spareBps: [1e9] }, 0.5, 1);
  expect(soundedBps / trueBps).toBeGreaterThan(0.95);
});

test.each([
  ["a room that changes halfway", (reading, index) => reading + (index > 300 ? 5 : 0)],
  ["a receiver that saturates", (reading, _, typical) => Math.min(reading, typical + 3)],
])("%s does not fit the model", (_, distort) => {
  const truth = lab(2, {});
  const random = new Random("receiver");
  const typical = dBmOf(truth.powerW * energy(truth.channels.direct));
  let index = 0;
  const measure = (pattern) =>
    simulateReadings(truth, pattern, 0.5, random).map((each) => distort(each, index++, typical));
  expect(estimateWith(methodFor(truth), measure).misfit).toMatch(/dB/);
});

test("readings that never change, or are noise alone, have seen nothing of the RIS", () => {
  const random = new Random("noise");
  for (const measure of [() => [-70], () => [Math.round(-70 + random.normal())]]) {
    const { channels, risError } = estimateWith(methodFor(lab(1, {})), measure);
    expect(risError).toBeGreaterThan(0.71);
    expect(dBmOf(5 * energy(channels.direct))).toBeCloseTo(-70, 0);
  }
});

test("readings that never change are a misfit, unless another neighbour's do", () => {
  const random = new Random("noise");
  expect(estimateWith(methodFor(lab(1, {})), () => [-70, -80]).misfit).toContain("the same under every pattern");
  const oneAtItsFloor = () => [-70 + random.normal(), -95];
  expect(estimateWith(methodFor(lab(1, {})), oneAtItsFloor).misfit).toBeUndefined();
});

test("first readings in watts or milliwatts are refused, and those near 0 dBm are not", () => {
  expect(() => parseReadings("[3.2e-8, 0]", undefined, 1)).toThrow("looks like watts or milliwatts");
  for (const readings of [[0], [0.5], [0.001, -40]]) {
    expect(parseReadings(JSON.stringify(readings), undefined, 1)).toEqual(readings);
  }
  expect(parseReadings("[0.001]", [-2], 1)).toEqual([0.001]);
});

test("a surface past the limit is refused", () => {
  expect(() => new PowerMethod({ elements: 4097, states: UNEVEN, stuck: [] }, 1)).toThrow("at most 4096 elements");
});

test.each([
  ["", "printed nothing"],
  ["-71", 'printed "-71". Print one list'],
  ["[]", "Print one list"],
  ["[-71, -Infinity]", "the receiver's floor"],
  ['[-71, "-80"]', "for neighbour 1"],
  ["[[[[1,0]]],[[[1,0]]]]", "for neighbour 0"],
  ["[-71, 45]", "more than the 30.0 dBm that the cell sends"],
  ["[-71]", "1 readings, after 2"],
  [JSON.stringify(Array(65).fill(-70)), "at most 64 neighbours"],
])("the readings %j are refused", (text, cause) => {
  expect(() => parseReadings(text, [-70, -80], 1)).toThrow(cause);
});
