import { readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { decodeProblem, readProblem, writeProblem } from "../../src/files/problem-file.ts";
import { scratchFile, scratchFolder } from "../support/cli.ts";
import { plain, refusal, saved, savedPath, smallProblem } from "../support/small-problem.ts";

async function written(name: string, problem = smallProblem()) {
  const path = join(scratchFolder(), name);
  await writeProblem(path, problem);
  return path;
}

describe.each(["p.npz", "p.MAT"])("%s", (name) => {
  it.each([
    [2, 4, 5],
    [1, 1, 1],
    [3, 2, 0],
  ])("reads back what was written: Nr %i, Nt %i, M %i", async (...size) => {
    const problem = smallProblem(...size);
    expect(plain(await readProblem(await written(name, problem)))).toEqual(plain(problem));
  });

  it("reads back the neighbours' names", async () => {
    const problem = { ...smallProblem(), neighbourNames: ["cell-10", "b", "Süd 東京 📡"] };
    expect(plain(await readProblem(await written(name, problem)))).toEqual(plain(problem));
  });

  it("is refused wherever it is cut short", async () => {
    const bytes = readFileSync(await written(name, smallProblem(1, 1, 1)));
    const accepted = [...bytes.keys()].filter(
      (length) => refusal(() => decodeProblem(bytes.subarray(0, length))) === "accepted",
    );
    expect(accepted).toEqual([]);
  });
});

it.each(["names.npz", "names-bytes.npz", "names-matrix.mat", "names-cell.mat"])(
  "%s names its neighbours",
  async (name) => {
    expect((await readProblem(savedPath(name))).neighbourNames).toEqual(["cell-10", "b", "Süd"]);
  },
);

it("says how to save names that were pickled", async () => {
  await expect(readProblem(savedPath("names-pickled.npz"))).rejects.toThrow("numpy.array(names, dtype=str)");
});

it("goes by the content, not the name", async () => {
  expect((await readProblem(scratchFile("p.npz", saved("octave-v7.mat")))).powerW).toBe(5);
});

it.each([
  ["", "empty"],
  ["\x93NUMPY\x01\x00", "a single .npy array"],
  ["\x1f\x8b\x08", "compressed with gzip"],
  ['{"helpers": []}', "neither a NumPy .npz nor a MATLAB .mat"],
])("says what another kind of file is (%#)", async (content, what) => {
  const path = scratchFile("p.npz", Buffer.from(content, "latin1"));
  await expect(readProblem(path)).rejects.toThrow(`${path}: the file is ${what}`);
});

it("refuses a file past the limit", async () => {
  const path = scratchFile("p.npz", "PK");
  truncateSync(path, 2 ** 28 + 1);
  await expect(readProblem(path)).rejects.toThrow("larger than the limit of 256 MiB");
});

it("writes only the formats that it reads", async () => {
  await expect(written("p.json")).rejects.toThrow("End it with .npz or .mat");
});

describe("with bytes overwritten at random", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 1, 0x7f, 0xff), fc.nat(255))), {
    minLength: 1,
    maxLength: 4,
  });
  const damaged = (name: string, edits: [number, number][]) => {
    const bytes = saved(name);
    for (const [place, value] of edits) bytes[place % bytes.length] = value;
    return bytes;
  };

  it.each(["plain.npz", "zip64.npz", "streamed.npz"])(
    "%s is refused in one line, or is still the same problem",
    (name) => {
      const check = (edits: [number, number][]) => {
        refusal(() => expect(plain(decodeProblem(damaged(name, edits)))).toEqual(plain(smallProblem())));
      };
      fc.assert(fc.property(damage, check), { numRuns: 200 });
    },
  );

  // An uncompressed MAT-file has no checksum, so a changed value is a different, valid problem.
  it.each(["octave-v6.mat", "octave-v7.mat"])("%s is refused in one line, or is a valid problem", (name) => {
    fc.assert(
      fc.property(damage, (edits) => void refusal(() => decodeProblem(damaged(name, edits)))),
      { numRuns: 200 },
    );
  });
});
