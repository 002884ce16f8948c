import { extname } from "node:path";
import { checkProblem } from "../radio/check-problem.ts";
import type { Problem } from "../radio/problem.ts";
import { InputError } from "../support/errors.ts";
import { decodeHdf5 } from "./hdf5-process.ts";
import { isMat, openMat } from "./mat.ts";
import { encodeMat } from "./mat-writer.ts";
import { encodeNpz, openNpz } from "./npz.ts";
import { problemFromArrays, problemToArrays } from "./problem-arrays.ts";
import { readBytes } from "./read.ts";
import { writeWhole } from "./write.ts";

const MAX_FILE_BYTES = 256 * 2 ** 20;

/** The first bytes of formats that researchers save by mistake, and the advice for each. */
const OTHER_FORMATS: readonly (readonly [start: string, message: string])[] = [
  ["\x93NUMPY", "a single .npy array. Save all the problem's arrays with numpy.savez"],
  ["# Created by Octave", "in Octave's text format. Save it with save -v7"],
  ["# name: ", "in Octave's text format. Save it with save -v7"],
  ["Octave-1-", "in Octave's binary format. Save it with save -v7"],
  ["\x1f\x8b", "compressed with gzip. Unpack it first"],
  ["version https://git-lfs", "a Git LFS pointer. Run git lfs pull"],
];

function unknownFormat(bytes: Buffer): string {
  if (bytes.length === 0) return "empty. Save or copy it again";
  const head = bytes.toString("latin1", 0, 32);
  const known = OTHER_FORMATS.find(([start]) => head.startsWith(start));
  return (
    known?.[1] ?? "neither a NumPy .npz nor a MATLAB .mat of version 5 to 7.3. Save it with numpy.savez or save -v7"
  );
}

/** Decodes the formats that need no library. The content says which it is, whatever the file is called. */
export function decodeProblem(bytes: Buffer): Problem {
  if (bytes.toString("latin1", 0, 2) === "PK") return problemFromArrays(openNpz(bytes), "numpy");
  if (isMat(bytes)) return problemFromArrays(openMat(bytes), "matlab");
  throw new InputError(`the file is ${unknownFormat(bytes)}.`);
}

/** Version 7.3 of MATLAB's format is HDF5 behind a header. */
function isHdf5(bytes: Buffer): boolean {
  const head = bytes.toString("latin1", 0, 128);
  return head.startsWith("\x89HDF") || (head.startsWith("MATLAB") && head.endsWith("\x00\x02IM"));
}

/** Reads a NumPy .npz, a MATLAB .mat or an HDF5 file, and checks it. Throws `InputError`. */
export async function readProblem(path: string): Promise<Problem> {
  const bytes = await readBytes(path, MAX_FILE_BYTES);
  try {
    return isHdf5(bytes) ? await decodeHdf5(bytes) : decodeProblem(bytes);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

/** Writes a NumPy .npz or a MATLAB .mat, as the path's ending says. */
export async function writeProblem(path: string, problem: Problem): Promise<void> {
  const encode = { ".npz": encodeNpz, ".mat": encodeMat }[extname(path).toLowerCase()];
  if (!encode) throw new InputError(`cannot tell a format from the name ${path}. End it with .npz or .mat.`);
  checkProblem(problem);
  await writeWhole(path, await encode(problemToArrays(problem)));
}
