// The process that hdf5-process.ts starts. One thread reads the file, and this one watches what that costs.
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { errorFromThread, InputError, messageOf } from "../support/errors.ts";
import type { Hdf5Answer } from "./hdf5-process.ts";

const WORKER = new URL("hdf5-worker.js", import.meta.url);
const OVER_BUDGET = "the file takes HDF5 far more time or memory than its size explains. Save it again.";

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

/** The thread is left running, and ends with the process. */
async function read(bytes: Uint8Array): Promise<Hdf5Answer> {
  const isSpent = budgetFor(bytes.length);
  const overBudget = new AbortController();
  setInterval(() => isSpent() && overBudget.abort(), CHECK_EVERY_MS);
  try {
    const [problem] = await once(new Worker(WORKER, { workerData: bytes }), "message", { signal: overBudget.signal });
    return { problem };
  } catch (thrown) {
    if (overBudget.signal.aborted) return { error: OVER_BUDGET, isInputError: true };
    const error = errorFromThread(thrown);
    return { error: messageOf(error), isInputError: error instanceof InputError };
  }
}

// An ordinary exit would stop the thread first, which is what must not be done.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
const [bytes] = await once(process, "message");
process.send!(await read(bytes));
