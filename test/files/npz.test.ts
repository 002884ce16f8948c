import { zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { encodeNpy } from "../../src/files/npy.ts";
import { problemToArrays } from "../../src/files/problem-arrays.ts";
import { decodeProblem } from "../../src/files/problem-file.ts";
import { plain, refusal, saved, smallProblem } from "../support/small-problem.ts";

/** The small problem, with some of its .npy files replaced. */
function archive(replaced: Record<string, Uint8Array>, level: 0 | 1 = 0) {
  const arrays = Object.entries(problemToArrays(smallProblem()));
  const files = arrays.map(([key, array]) => [`${key}.npy`, replaced[key] ?? encodeNpy(array)]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level }));
}

function npy(descr: string, shape: string, dataBytes: number) {
  const text = `{'descr': ${descr}, 'fortran_order': False, 'shape': ${shape}, }\n`;
  const header = Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(text.length)}\x00${text}`, "latin1");
  return Buffer.concat([header, Buffer.alloc(dataBytes)]);
}

const directoryEntry = (bytes: Buffer, key: string) => bytes.lastIndexOf(`${key}.npy`) - 46;
const refused = (bytes: Buffer) => refusal(() => decodeProblem(bytes));

describe("what NumPy saves", () => {
  it.each([
    "plain",
    "compressed",
    "zip64",
    "streamed",
    "fortran",
    "single",
    "big-endian",
    "big-endian-single-fortran",
    "scalars-1",
    "scalars-1x1",
    "integers",
    "extra-keys",
    "npy-version-3",
  ])("%s gives the same problem", (name) => {
    expect(plain(decodeProblem(saved(`${name}.npz`)))).toEqual(plain(smallProblem()));
  });

  it("real arrays have no imaginary part", () => {
    const { channels, states } = decodeProblem(saved("real.npz"));
    expect(channels.direct).toEqual({ re: smallProblem().channels.direct.re, im: new Float64Array(24) });
    expect(states).toEqual([
      [0.5, 0],
      [-0.25, 0],
    ]);
  });
});

describe("a broken archive", () => {
  it("names the byte and the array where it was cut short", () => {
    const whole = saved("plain.npz");
    const length = whole.indexOf("ris_to_cell") + 200;
    expect(refused(whole.subarray(0, length))).toContain(`truncated at byte ${length}, in or after ris_to_cell`);
  });

  it.each(["plain.npz", "compressed.npz"])("names the array and the byte where a bit of %s flipped", (name) => {
    const bytes = saved(name);
    const start = bytes.indexOf("cell_to_ris.npy") + "cell_to_ris.npy".length + 20;
    bytes[start + 140] ^= 4;
    expect(refused(bytes)).toContain(`cell_to_ris is damaged at byte ${start}:`);
  });

  it("does not drop an optional array whose name is damaged", () => {
    const bytes = saved("plain.npz");
    bytes.write("x", bytes.lastIndexOf("states.npy"));
    expect(refused(bytes)).toMatch(/^xtates is damaged at byte \d+/);
  });

  it.each([
    ["is not .npy", Buffer.from("1,2,3,4,5,6,7,8"), /^direct is damaged at byte \d+: it is not a NumPy array/],
    [
      "is short",
      npy("'<c8'", "(3, 2, 4)", 100),
      /^direct is damaged at byte \d+: shape 3 × 2 × 4 takes 192 bytes, and there are 100/,
    ],
    ["has a negative size", npy("'<c8'", "(-3, 2, 4)", 0), /^direct is damaged at byte \d+: its header lacks/],
    ["is pickled", npy("'|O'", "(3,)", 9), /^direct has the NumPy type \|O/],
    ["is text", npy("'<U3'", "()", 12), /^direct has the NumPy type <U3/],
    ["is a record", npy("[('re', '<f8')]", "(3,)", 24), /^direct has the NumPy type record/],
    ["has a type named after a method", npy("'constructor'", "()", 8), /^direct has the NumPy type constructor/],
    [
      "claims a huge shape",
      npy("'<c16'", "(99999, 99999, 99999)", 0),
      /^direct has shape 99999 × 99999 × 99999, past the limit/,
    ],
  ])("refuses an array that %s", (_, direct, message) => {
    expect(refused(archive({ direct }))).toMatch(message);
  });

  it.each([
    ["encrypted", 8, 1, /^direct is encrypted/],
    ["in bzip2", 10, 12, /^direct is compressed by zip method 12/],
  ])("refuses an array that is %s", (_, field, value, message) => {
    const bytes = archive({});
    bytes.writeUInt16LE(value, directoryEntry(bytes, "direct") + field);
    expect(refused(bytes)).toMatch(message);
  });

  it.each([
    ["admits its size", 2 ** 31, /^direct unpacks to 2147483648 bytes, past the limit/],
    ["hides its size", 500, /^direct is damaged at byte \d+: it unpacks to more than its 500 bytes/],
  ])("does not unpack a zip bomb that %s", (_, size, message) => {
    const bytes = archive({ direct: npy("'<c8'", "(3, 2, 4)", 2 ** 20) }, 1);
    bytes.writeUInt32LE(size, directoryEntry(bytes, "direct") + 24);
    expect(refused(bytes)).toMatch(message);
  });
});
