import { UnavailableError } from "./errors.ts";

const MAX_WAITING = 64;

/** Runs tasks one at a time, in order, and refuses one when too many wait. */
export class SerialQueue {
  readonly #name: string;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  /** `name` is whatever does the work, for the refusal's message. */
  constructor(name: string) {
    this.#name = name;
  }

  take<T>(task: () => Promise<T>): Promise<T> {
    if (this.#waiting >= MAX_WAITING) return Promise.reject(new UnavailableError(`${this.#name} is not keeping up`));
    this.#waiting++;
    const result = this.#last.then(task).finally(() => this.#waiting--);
    this.#last = result.catch(() => {});
    return result;
  }
}
