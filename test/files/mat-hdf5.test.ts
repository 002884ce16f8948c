import { expect, it } from "vitest";
import { readProblem } from "../../src/files/problem-file.ts";
import { scratchFile } from "../support/cli.ts";
import { plain, saved, savedPath, smallProblem } from "../support/small-problem.ts";

it.each(["v73.mat", "h5py.h5"])("%s gives the same problem, and its neighbours' names", async (name) => {
  const expected = { ...smallProblem(), neighbourNames: ["cell-10", "b", "Süd"] };
  expect(plain(await readProblem(savedPath(name)))).toEqual(plain(expected));
});

it("takes [] as absent", async () => {
  const { states, weights, ...expected } = plain(smallProblem(2, 1, 1));
  expect(plain(await readProblem(savedPath("v73-empty.mat")))).toEqual(expected);
});

it.each([
  ["v73-struct.mat", /are missing \(the file has problem\).*save -struct/],
  // h5py.h5 with four bytes changed, on which the library never returns.
  ["h5py-damaged.h5", /far more time or memory than its size explains/],
  ["h5py-huge.h5", /direct has shape 1048576 × 1024 × 1024, past the limit/],
])("%s is refused by its cause", async (name, cause) => {
  await expect(readProblem(savedPath(name))).rejects.toThrow(cause);
});

it("refuses a file that was cut short", async () => {
  for (const length of [200, 5000]) {
    const path = scratchFile("p.mat", saved("v73.mat").subarray(0, length));
    await expect(readProblem(path)).rejects.toThrow("damaged or truncated");
  }
});
