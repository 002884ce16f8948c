import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { UnavailableError } from "../../support/errors.ts";
import type { Answer, Job } from "./job.ts";

/** Takes one job at a time. */
export interface Solver {
  plan(job: Job): Promise<Answer>;
  close(): Promise<void>;
}

/** The path goes through dist/, so that it also works when this module runs from src/, as in the tests. */
const WORKER = new URL("../../../dist/roles/optimizer/worker.js", import.meta.url);
/** The largest problem that the limits allow takes seconds. A thread that takes this long will never answer. */
const HUNG_MS = 60_000;

/** Solves off the event loop, which has heartbeats to hear. A thread that fails or hangs is replaced. */
export class SolverThread implements Solver {
  readonly #script: URL;
  readonly #hungMs: number;
  #worker: Worker | undefined;

  constructor(script = WORKER, hungMs = HUNG_MS) {
    this.#script = script;
    this.#hungMs = hungMs;
    this.#worker = this.#start();
  }

  async plan(job: Job): Promise<Answer> {
    this.#worker ??= this.#start();
    const worker = this.#worker;
    const hung = new AbortController();
    const timer = setTimeout(() => hung.abort(), this.#hungMs).unref();
    worker.postMessage(job);
    try {
      const [answer] = await once(worker, "message", { signal: hung.signal });
      return answer;
    } catch (error) {
      this.#worker = undefined;
      await worker.terminate();
      throw hung.signal.aborted ? new UnavailableError(`the solver gave no answer in ${this.#hungMs} ms`) : error;
    } finally {
      clearTimeout(timer);
    }
  }

  async close(): Promise<void> {
    await this.#worker?.terminate();
  }

  #start(): Worker {
    return new Worker(this.#script, { execArgv: [] }).on("error", () => {
      this.#worker = undefined;
    });
  }
}
