import { UnavailableError } from "../model/errors.ts";

/** Runs tasks one at a time, in order, and refuses one when too many wait. */
export class Turns {
  readonly #maxWaiting: number;
  readonly #complaint: string;
  #last: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(maxWaiting: number, complaint: string) {
    this.#maxWaiting = maxWaiting;
    this.#complaint = complaint;
  }

  take<T>(task: () => Promise<T>): Promise<T> {
    if (this.#waiting >= this.#maxWaiting) return Promise.reject(new UnavailableError(this.#complaint));
    this.#waiting++;
    const result = this.#last.then(task).finally(() => this.#waiting--);
    this.#last = result.catch(() => {});
    return result;
  }
}
