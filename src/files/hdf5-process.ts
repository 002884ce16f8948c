// Reads an HDF5 problem in a process that can be killed: a damaged file can send the library round a loop for ever.
// A thread alone would not do, because Node 24 aborts when one is stopped in that loop.
import { fork } from "node:child_process";
import type { Problem } from "../radio/problem.ts";
import { InputError } from "../support/errors.ts";

export type Hdf5Answer = { readonly problem: Problem } | { readonly error: string; readonly isInputError: boolean };

/** The path goes through dist/, so that it also works when this module runs from src/, as in the tests. */
const WATCHDOG = new URL("../../dist/files/hdf5-watchdog.js", import.meta.url);

export async function decodeHdf5(bytes: Buffer): Promise<Problem> {
  const child = fork(WATCHDOG, {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  try {
    const answer = await new Promise<Hdf5Answer>((resolve, reject) => {
      child.once("message", resolve).on("error", reject);
      child.once("close", (code, signal) => reject(new Error(`the HDF5 reader ended with ${signal ?? code}`)));
      child.send(bytes);
    });
    if ("problem" in answer) return answer.problem;
    throw answer.isInputError ? new InputError(answer.error) : new Error(answer.error);
  } finally {
    child.kill("SIGKILL");
  }
}
