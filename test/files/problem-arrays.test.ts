import { expect, it } from "vitest";
import { entriesOf, type NumericArray } from "../../src/files/numeric-array.ts";
import { problemFromArrays, problemToArrays } from "../../src/files/problem-arrays.ts";
import { refusal, smallProblem } from "../support/small-problem.ts";

const shaped = (...shape: number[]) => ({ shape, re: new Float64Array(entriesOf(shape)) });

const stored = (array) => ({ numbers: () => array, texts: () => (Array.isArray(array) ? array : undefined) });

function read(changes: Record<string, NumericArray | string[] | undefined>) {
  const arrays = Object.entries({ ...problemToArrays(smallProblem()), ...changes });
  return problemFromArrays(
    new Map(arrays.flatMap(([key, array]) => (array ? [[key, stored(array)] as const] : []))),
    "numpy",
  );
}

it.each([
  [{ noise_w: undefined, "Noise\n": shaped() }, "noise_w is missing (the file has states, weights, Noise?)"],
  [{ direct: shaped(3, 2) }, "direct has shape 3 × 2. Give neighbours × receive antennas × transmit antennas"],
  [{ direct: shaped(0, 2, 4) }, "direct has 0 neighbours. Give from 1 to 64"],
  [{ direct: shaped(3, 2, 17) }, "direct has 17 transmit antennas. Give from 1 to 16"],
  [{ cell_to_ris: shaped(4, 5) }, "cell_to_ris has shape 4 × 5. Give M × 4"],
  [{ cell_to_ris: shaped(20) }, "cell_to_ris has shape 20. Give M × 4"],
  [{ cell_to_ris: shaped(65_537, 4) }, "cell_to_ris has 65537 elements. Give from 0 to 65536"],
  [{ cell_to_ris: shaped(0, 4) }, "ris_to_cell has shape 3 × 2 × 5. Give 3 × 2 × 0"],
  [{ ris_to_cell: shaped(2, 5, 3) }, "ris_to_cell has shape 2 × 5 × 3. Give 3 × 2 × 5"],
  [{ spare_bps: shaped(2) }, "spare_bps has 2 values, but direct has 3 neighbours"],
  [{ spare_bps: shaped(3, 3) }, "spare_bps has shape 3 × 3. Give a vector"],
  [{ states: shaped(2, 2) }, "states has shape 2 × 2. Give a vector"],
  [{ states: shaped(257) }, "states has shape 257. Give a vector of at most 256 values"],
  [{ states: shaped(0) }, "states has 0 entries"],
  [{ neighbours: ["a", "b"] }, "neighbours has 2 names, but direct has 3 neighbours"],
  [{ neighbours: ["a", "b", "a"] }, 'neighbours has "a" twice'],
  [{ neighbours: ["a", "", "c"] }, "neighbours[1] is"],
  [{ power_w: shaped(2) }, "power_w has shape 2. Give one number"],
  [{ power_w: { ...shaped(), im: Float64Array.of(1) } }, "power_w is complex"],
  [{ power_w: { shape: [], re: Float64Array.of(-1) } }, "power_w is -1"],
])("names the key and what it should be (%#)", (changes, message) => {
  expect(refusal(() => read(changes))).toContain(message);
});

it("takes empty arrays as no RIS", () => {
  expect(read({ ris_to_cell: shaped(3, 2, 0), cell_to_ris: shaped(0, 4) }).channels.elements).toBe(0);
});

it.each([
  ["no receive axis", shaped(3, 4), shaped(3, 5), shaped(5, 4), [1, 4]],
  ["no receive axis and no RIS", shaped(3, 4), shaped(0), shaped(0), [1, 4]],
  ["no receive axis by way of the RIS", shaped(3, 1, 4), shaped(3, 5), shaped(5, 4), [1, 4]],
  ["neither axis", shaped(3), shaped(3, 5), shaped(5), [1, 1]],
  ["no transmit axis", shaped(3, 4), shaped(3, 4, 5), shaped(5, 1), [4, 1]],
])("finds the antennas of channels with %s", (_, direct, ris_to_cell, cell_to_ris, antennas) => {
  const { channels } = read({ direct, ris_to_cell, cell_to_ris });
  expect([channels.rxAntennas, channels.txAntennas]).toEqual(antennas);
});

it("takes a count of neighbours as no names", () => {
  expect(read({ neighbours: { shape: [], re: Float64Array.of(3) } })).not.toHaveProperty("neighbourNames");
});
