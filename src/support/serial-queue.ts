import { UnavailableError } from "./errors.ts";

const MAX_WAITING = 64;

/** Runs tasks one at a time, in order, and refuses one when too many wait. */
export class SerialQueue {
  readonly #worker: string;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(worker: string) {
    this.#worker = worker;
  }

  take<T>(task: () => Promise<T>): Promise<T> {
    if (this.#waiting >= MAX_WAITING) return Promise.reject(new UnavailableError(`${this.#worker} is not keeping up`));
    this.#waiting++;
    const result = this.#last.then(task).finally(() => this.#waiting--);
    this.#last = result.catch(() => {});
    return result;
  }
}
