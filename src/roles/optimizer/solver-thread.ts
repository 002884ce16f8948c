import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { LivePlan } from "../../model/plan.ts";
import type { Job } from "./standby.ts";

/** Takes one job at a time. */
export interface Solver {
  plan(job: Job): Promise<LivePlan[]>;
  close(): Promise<void>;
}

/** Through dist/, so that it is found from the sources too. */
const WORKER = new URL("../../../dist/roles/optimizer/worker.js", import.meta.url);

/** Solves off the event loop, which has heartbeats to hear. */
export class SolverThread implements Solver {
  #worker: Worker | undefined = this.#start();

  async plan(job: Job): Promise<LivePlan[]> {
    this.#worker ??= this.#start();
    this.#worker.postMessage(job);
    const [plans] = await once(this.#worker, "message");
    return plans;
  }

  async close(): Promise<void> {
    await this.#worker?.terminate();
  }

  #start(): Worker {
    return new Worker(WORKER, { execArgv: [] }).on("error", () => {
      this.#worker = undefined;
    });
  }
}
