import { InputError } from "../model/errors.ts";
import type { Problem } from "../radio/problem.ts";
import { NPY_MAGIC } from "./npy.ts";
import { openNpz } from "./npz.ts";
import { problemFromArrays } from "./problem-arrays.ts";
import { readBytes } from "./read.ts";

const MAX_FILE_BYTES = 256 * 2 ** 20;

/** The content says which format it is, whatever the file is called. */
export function decodeProblem(bytes: Buffer): Problem {
  const start = bytes.toString("latin1", 0, 6);
  if (start.startsWith("PK")) return problemFromArrays(openNpz(bytes), false);
  const what = bytes.length === 0 ? "empty" : start === NPY_MAGIC ? "a single .npy array" : "not a NumPy .npz";
  throw new InputError(`the file is ${what}. Save the problem's arrays with numpy.savez.`);
}

export async function readProblem(path: string): Promise<Problem> {
  const bytes = await readBytes(path, MAX_FILE_BYTES);
  try {
    return decodeProblem(bytes);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}
