import { SingularValueDecomposition } from "ml-matrix";
import { expect, it } from "vitest";
import {
  drawCellToRis,
  drawChannels,
  drawDirect,
  drawRisToCell,
  pathGain,
  perturb,
} from "../../src/radio/channel-model.ts";
import { block, type ComplexArray, energy } from "../../src/radio/complex-array.ts";
import { embed } from "../../src/radio/complex-matrix.ts";
import { PRESETS } from "../../src/radio/environment.ts";
import { Random } from "../../src/support/random.ts";

const at = (xM: number, yM = 0) => ({ xM, yM });
const decibels = (ratio: number) => 10 * Math.log10(ratio);
const meanGainDb = (link: ComplexArray) => decibels(energy(link) / link.re.length);
const overlap = (a: ComplexArray, b: ComplexArray) =>
  Array.from(a.re, (re, index) => re * b.re[index] + a.im[index] * b.im[index]).reduce((sum, part) => sum + part);

it("loses 61.4 dB over the first metre at 28 GHz, and no less when closer", () => {
  expect(decibels(pathGain(28e9, 1, 3.1))).toBeCloseTo(-61.39, 2);
  expect(pathGain(28e9, 0, 3.1)).toBe(pathGain(28e9, 1, 2));
});

it("adds the extra loss between cells only", () => {
  const wide = { ...PRESETS.blocked, antennas: 100, elements: 128 };
  expect(meanGainDb(drawDirect(wide, at(0), at(100), new Random(1)))).toBeCloseTo(-61.39 - 62 - 18, 0);
  expect(meanGainDb(drawCellToRis(wide, at(0), at(10), new Random(1)))).toBeCloseTo(-61.39 - 20, 1);
  expect(meanGainDb(drawRisToCell(wide, at(0), at(100), new Random(1)))).toBeCloseTo(-61.39 - 40, 1);
});

it("puts κ / (κ + 1) of a RIS link's power in one line of sight", () => {
  const link = drawCellToRis(PRESETS.paper, at(0), at(10), new Random(2));
  const share = new SingularValueDecomposition(embed(link, 512, 4)).norm2 ** 2 / energy(link);
  const sight = 1 / (1 + 10 ** -0.9);
  expect(share).toBeCloseTo(sight + (1 - sight) / 4, 2);
});

it("steps the phase along a row of the RIS by π × the sine of the bearing", () => {
  const { re, im } = drawRisToCell({ ...PRESETS.paper, ricianDb: 100 }, at(0), at(Math.sqrt(3), 1), new Random(3));
  expect(Math.atan2(im[1], re[1]) - Math.atan2(im[0], re[0])).toBeCloseTo(Math.PI / 2, 3);
});

it("draws the same direct links with and without a RIS", () => {
  const env = { ...PRESETS.paper, rxAntennas: 3, elements: 10 };
  const [bare, full] = [undefined, at(5)].map((ris) =>
    drawChannels(env, at(0), ris, [at(100), at(200)], new Random(4)),
  );
  const lengths = [bare, full].map(({ direct, risToCell, cellToRis }) =>
    [direct, risToCell, cellToRis].map(({ re }) => re.length),
  );
  expect(lengths).toEqual([
    [24, 0, 0],
    [24, 60, 40],
  ]);
  expect(bare).toMatchObject({ elements: 0, direct: full.direct });
});

it("perturbs each link in proportion to its own strength", () => {
  const channels = drawChannels(PRESETS.paper, at(0), at(5), [at(10), at(1000)], new Random(5));
  const drifted = perturb(channels, 0.6, new Random(6));
  for (const link of [0, 1]) {
    const [before, after] = [channels, drifted].map(({ risToCell }) => block(risToCell, link, 2048));
    expect(energy(after) / energy(before)).toBeCloseTo(1, 1);
    expect(overlap(before, after) / energy(before)).toBeCloseTo(0.8, 1);
  }
  expect(perturb(channels, 0, new Random(6))).toEqual(channels);
});
