import { expect, test } from "vitest";
import { toPairs } from "../../../src/radio/complex-array.ts";
import { parseMeasurement } from "../../../src/ris/sounding/measurement.ts";

test("a measurement is read in row order, however it is spaced", () => {
  const { shape, channel } = parseMeasurement("\ufeff[[[[1, 2], [3, 4]]],\r\n [[[5, 6], [7e-8, -8]]]]\r\n");
  expect(shape).toEqual({ neighbours: 2, rxAntennas: 1, txAntennas: 2 });
  expect(toPairs(channel).flat()).toEqual([1, 2, 3, 4, 5, 6, 7e-8, -8]);
});

test.each([
  ["", "printed nothing"],
  ["[INFO] radio found\n[[[[1,0]]]]", "not JSON. Send everything else to standard error"],
  ["[[[[NaN,0]]]]", "printed NaN for a number"],
  ["[[[[1,-Infinity]]]]", "printed Infinity for a number"],
  ["[[[[null,0]]]]", "printed null for a number"],
  ["[[[[1e999,0]]]]", "Infinity at [0, 0, 0, 0]"],
  ["[[[1,0]]]", "shape 1 × 1 × 2. Print L × Nr × Nt × 2"],
  ["[-71, -80]", "add --power-only"],
  ['{"h":1}', "shape ()"],
  ['[[[[1,"0"]]]]', "no number at [0, 0, 0, 1]"],
  ["[[[[1,0]]],[[[1,0],[1,0]]]]", "no list of 1 at [1, 0]"],
  ["[[[[0,0]]]]", "only zeros"],
  [JSON.stringify([[Array(17).fill([1, 0])]]), "at most 64 neighbours and 16 antennas"],
])("%j is refused", (text, cause) => {
  expect(() => parseMeasurement(text)).toThrow(cause);
});

test("the shape may not change", () => {
  const expected = { neighbours: 2, rxAntennas: 1, txAntennas: 1 };
  expect(() => parseMeasurement("[[[[1,0]]]]", expected)).toThrow("shape 1 × 1 × 1 × 2, after 2 × 1 × 1 × 2");
});
