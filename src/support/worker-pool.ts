import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { errorFromThread } from "./errors.ts";

/** Bounds memory where a container sees all of its host's cores. */
const MAX_WORKERS = 8;

/**
 * Hands each job to a thread that runs `script`, which answers one message with one. A job depends on nothing but
 * itself, so the results are the same on any number of cores.
 */
export async function runOnAllCores<Job, Result>(
  script: URL,
  jobs: readonly Job[],
  onJobDone: () => void,
): Promise<Result[]> {
  const count = Math.min(availableParallelism(), MAX_WORKERS, jobs.length);
  const workers = Array.from({ length: count }, () => new Worker(script));
  const results: Result[] = [];
  const queue = jobs.entries();
  const drain = async (worker: Worker): Promise<void> => {
    for (const [index, job] of queue) {
      worker.postMessage(job);
      [results[index]] = await once(worker, "message");
      onJobDone();
    }
  };
  try {
    await Promise.all(workers.map(drain));
    return results;
  } catch (error) {
    throw errorFromThread(error);
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
