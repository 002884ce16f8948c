import { once } from "node:events";
import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import type { Outcome, Trial } from "./trial.ts";

/** Bounds memory where a container sees all of its host's cores. */
const MAX_WORKERS = 8;

/** Runs the trials on every core. A trial depends on nothing but itself, so the outcomes are the same on any number. */
export async function runOnAllCores(trials: readonly Trial[], onTrialDone: () => void): Promise<Outcome[]> {
  const count = Math.min(availableParallelism(), MAX_WORKERS);
  const workers = Array.from({ length: count }, () => new Worker(new URL("worker.js", import.meta.url)));
  const outcomes: Outcome[] = [];
  const queue = trials.entries();
  const drain = async (worker: Worker): Promise<void> => {
    for (const [index, trial] of queue) {
      worker.postMessage(trial);
      [outcomes[index]] = await once(worker, "message");
      onTrialDone();
    }
  };
  try {
    await Promise.all(workers.map(drain));
    return outcomes;
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
}
