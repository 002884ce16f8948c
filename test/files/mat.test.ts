import { deflateSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { openMat } from "../../src/files/mat.ts";
import { decodeProblem } from "../../src/files/problem-file.ts";
import { plain, refusal, saved, smallProblem } from "../support/small-problem.ts";

const refused = (bytes: Buffer) => refusal(() => decodeProblem(bytes));

/** Big-endian pieces, laid out as "MAT-File Format" (MathWorks, chapter 1) says. */
const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer).swap32();
const header = (version: string) => Buffer.from(`${"MATLAB 5.0 MAT-file".padEnd(124)}${version}MI`, "latin1");
const small = (type: number, data: number[]) =>
  Buffer.concat([words((data.length << 16) | type), Buffer.from(data)], 8);
const matrix = (...parts: Buffer[]) => Buffer.concat([words(14, Buffer.concat(parts).length), ...parts]);
const compressed = (element: Buffer) => Buffer.concat([words(15, deflateSync(element).length), deflateSync(element)]);
const mat = (...elements: Buffer[]) => Buffer.concat([header("\x01\x00"), ...elements]);
const X = small(1, [0x78]);

describe("what Octave and SciPy save", () => {
  it.each(["octave-v6", "octave-v7", "scipy", "scipy-compressed-columns"])("%s gives the same problem", (name) => {
    expect(plain(decodeProblem(saved(`${name}.mat`)))).toEqual(plain(smallProblem()));
  });

  it("restores trailing dimensions of one, and takes [] as absent", () => {
    const { states, weights, ...expected } = plain(smallProblem(2, 1, 1));
    expect(plain(decodeProblem(saved("octave-dropped-ones.mat")))).toEqual(expected);
  });

  it("takes trailing dimensions of one that were kept", () => {
    expect(plain(decodeProblem(saved("scipy-ones.mat")))).toEqual(plain(smallProblem(1, 1, 1)));
  });

  it("reads channels that have no receive axis", () => {
    const { channels } = decodeProblem(saved("solve-miso.mat"));
    expect(channels).toMatchObject({ neighbours: 3, rxAntennas: 1, txAntennas: 4, elements: 8 });
  });

  it.each([
    ["solve-many-names", /v06, v07 and 4 more\)/],
    ["octave-text", /Octave's text format. Save it with save -v7/],
    ["octave-struct", /are missing \(the file has problem\).*save -struct/],
    ["octave-cell", /^direct is a cell array/],
    ["octave-sparse", /^cell_to_ris is sparse. Save full\(cell_to_ris\)/],
    ["scipy-v4", /nor a MATLAB .mat of version 5 to 7/],
  ])("%s gets advice", (name, message) => {
    expect(refused(saved(`${name}.mat`))).toMatch(message);
  });
});

describe("what only MATLAB saves", () => {
  const narrow = matrix(
    words(6, 8, 0x806, 0),
    words(5, 8, 2, 2),
    X,
    small(2, [1, 2, 3, 200]),
    small(1, [0, 0, 255, 7]),
  );
  const expected = { shape: [2, 2], re: Float64Array.of(1, 3, 2, 200), im: Float64Array.of(0, -1, 0, 7) };

  it("reads doubles that are stored as bytes, in a big-endian file", () => {
    expect(openMat(mat(narrow)).get("x")?.numbers()).toEqual(expected);
  });

  it("passes over objects, and the nameless variable that holds their insides", () => {
    const object = matrix(words(6, 8, 17, 0), small(1, [0x73]), small(1, [0x4d, 0x43, 0x4f, 0x53]));
    const insides = matrix(words(6, 8, 9, 0), words(5, 8, 1, 1), words(1, 0), small(2, [0]));
    const file = openMat(mat(compressed(object), compressed(narrow), compressed(insides)));
    expect([...file.keys()]).toEqual(["s", "x"]);
    expect(file.get("x")?.numbers()).toEqual(expected);
  });
});

describe("a broken file", () => {
  it("names the byte and the variable where it was cut short", () => {
    const whole = saved("octave-v6.mat");
    const length = whole.indexOf("ris_to_cell") + 100;
    expect(refused(whole.subarray(0, length))).toContain(`truncated at byte ${length}, in ris_to_cell`);
  });

  it.each([
    ["too few values", words(5, 8, 3, 3), /^x is damaged at byte 128: shape 3 × 3 takes 9 bytes, and there are 1/],
    ["a huge shape", words(5, 8, 2 ** 30, 2 ** 30), /^x has shape 1073741824 × 1073741824, past the limit/],
  ])("refuses a variable with %s", (_, shape, message) => {
    const file = openMat(mat(matrix(words(6, 8, 6, 0), shape, X, small(2, [1]))));
    expect(refusal(file.get("x")!.numbers)).toMatch(message);
  });

  it("does not unpack more than a variable's shape holds", () => {
    const bomb = matrix(words(6, 8, 6, 0), words(5, 8, 1, 1), X, words(9, 2 ** 20), Buffer.alloc(2 ** 20));
    expect(refusal(openMat(mat(compressed(bomb))).get("x")!.numbers)).toMatch(
      /^x is damaged at byte 128: it unpacks to more/,
    );
  });

  it("refuses an endless list of variables", () => {
    const one = matrix(words(6, 8, 6, 0), words(5, 8, 1, 1), X, small(2, [1]));
    expect(refused(mat(...Array(10_001).fill(one)))).toMatch(/more than 10000 variables/);
  });
});
