import fc from "fast-check";
import { expect, test } from "vitest";
import { CsiAssembler, channelsOf, chunksOf, csiShapeOf, packCsi } from "../../src/bus/csi.ts";
import { topics } from "../../src/bus/topics.ts";
import { TrueChannels } from "../../src/simulation/simulator/true-channels.ts";
import { testConfig } from "../support/rig.ts";

const configOf = (seed) => testConfig({ grid: { cells: 8, elements: 2048 }, simulator: { seed } });
const config = configOf(1);

function sounding(seed) {
  const cell = config.cells.get("cell-0");
  const channels = new TrueChannels(configOf(seed)).between(cell, cell.neighbours);
  const header = { ...csiShapeOf(config, "cell-0"), version: `v${seed}`, ageMs: 0, error: 0 };
  const set = packCsi("cell-0", header, channels);
  const { encode, decode } = topics.csi.codec;
  return { channels, set, chunks: chunksOf(set).map((chunk) => decode(encode(chunk))) };
}

const first = sounding(1);
const second = sounding(2);

test("a set comes out as it went in", () => {
  const assembler = new CsiAssembler({ config });
  const results = first.chunks.map((chunk) => assembler.add(chunk));
  expect(results.map(Boolean)).toEqual([false, false, true]);
  expect(channelsOf(results[2])).toEqual(first.channels);
});

test("however chunks of two soundings are lost, doubled and mixed, only whole sets come out", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(1), fc.nat(2)), { maxLength: 12 }), (arrivals) => {
      const assembler = new CsiAssembler({ config });
      const sets = arrivals.flatMap(([which, index]) => assembler.add([first, second][which].chunks[index]) ?? []);
      for (const [which, { set }] of [first, second].entries()) {
        const out = sets.filter(({ header }) => header.version === set.header.version);
        const whole = new Set(arrivals.filter(([each]) => each === which).map(([, index]) => index)).size === 3;
        expect(out.length > 0).toBe(whole);
        for (const { values } of out)
          expect(Buffer.from(values.buffer).equals(Buffer.from(set.values.buffer))).toBe(true);
      }
    }),
    { numRuns: 40 },
  );
});

test("CSI that does not fit the config, is cut short or holds NaN is refused by name", () => {
  const assembler = new CsiAssembler({ config });
  const [chunk, ...rest] = first.chunks;
  expect(() => assembler.add({ ...chunk, header: { ...chunk.header, elements: 2 ** 31 } })).toThrow(
    'its elements is "2147483648", and the config\'s "2048"',
  );
  expect(() => assembler.add({ ...chunk, data: chunk.data.subarray(4) })).toThrow(
    "262140 bytes, and should have 262144",
  );
  expect(() => assembler.add({ ...chunk, index: 9, data: new Uint8Array() })).toThrow("chunk 9");
  for (const other of rest) assembler.add(other);
  expect(() => assembler.add({ ...chunk, data: new Uint8Array(chunk.data).fill(255, 8, 12) })).toThrow(
    "value 2 is NaN",
  );
});
