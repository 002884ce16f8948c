// Reads an HDF5 problem on a thread that can be stopped: a damaged file can send the library round a loop for ever.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Problem } from "../radio/problem.ts";
import { errorFromThread, InputError } from "../support/errors.ts";

/** The path goes through dist/, so that it also works when this module runs from src/, as in the tests. */
const WORKER = new URL("../../dist/files/hdf5-worker.js", import.meta.url);

const MIB = 2 ** 20;
const CHECK_EVERY_MS = 50;

/** Counted in CPU time, so that a busy machine does not make a good file fail. */
function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Gives a function that says whether the process has since used far more than a file of this size needs. */
function budgetFor(fileBytes: number): () => boolean {
  const maxCpuMs = cpuMs() + 3000 + (500 * fileBytes) / MIB;
  const maxMemoryBytes = process.memoryUsage.rss() + 350 * MIB + 10 * fileBytes;
  return () => cpuMs() > maxCpuMs || process.memoryUsage.rss() > maxMemoryBytes;
}

export async function decodeHdf5(bytes: Buffer): Promise<Problem> {
  const isSpent = budgetFor(bytes.length);
  const overBudget = new AbortController();
  const watchdog = setInterval(() => isSpent() && overBudget.abort(), CHECK_EVERY_MS);
  const worker = new Worker(WORKER, { workerData: bytes, execArgv: [] });
  try {
    const [problem] = await once(worker, "message", { signal: overBudget.signal });
    return problem;
  } catch (error) {
    if (overBudget.signal.aborted) {
      throw new InputError("the file takes HDF5 far more time or memory than its size explains. Save it again.");
    }
    throw errorFromThread(error);
  } finally {
    clearInterval(watchdog);
    await worker.terminate();
  }
}
