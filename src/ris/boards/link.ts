import { messageOf, UnavailableError } from "../../support/errors.ts";
import { SerialQueue } from "../../support/serial-queue.ts";

export interface Connection {
  send(text: string): void;
  /** Resolves once the device is free to be opened again. */
  close(): Promise<void>;
}

export interface Listener {
  data(text: string): void;
  closed(cause: string): void;
}

export interface LinkOptions {
  /** Starts each error's message. */
  readonly name: string;
  open(listener: Listener): Promise<Connection>;
  /** What ends a reply. With none, each character is one. */
  readonly terminator: "\n" | "";
  readonly timeoutMs: number;
  /** Extra time for the first answer on a connection. */
  readonly startMs?: number;
  /** What to do about silence. */
  readonly advice: string;
  isReboot?(reply: string): boolean;
}

/** Room for the read-back of the largest surface, as JSON. */
const MAX_REPLY_CHARACTERS = 2 ** 20;

/**
 * One question at a time to a device that may come and go. A connection that has failed or fallen silent is closed,
 * so that a late answer is not taken for the next one, and the next question opens another.
 */
export class Link {
  /** Grows whenever the device may have lost its pattern. */
  losses = 0;
  readonly #options: LinkOptions;
  readonly #queue: SerialQueue;
  #connection: Connection | undefined;
  /** That of the open connection. What an older connection reports is ignored. */
  #listener: Listener | undefined;
  #closing: Promise<void> = Promise.resolve();
  #ended = false;
  #answered = false;
  #pending: { hear(reply: string): void; fail(error: Error): void } | undefined;

  constructor(options: LinkOptions) {
    this.#options = options;
    this.#queue = new SerialQueue(options.name);
  }

  async connect(): Promise<void> {
    await this.#queue.take(() => this.#open());
  }

  /** `answerOf` returns nothing for a reply that is not the answer, and throws for one that reports a failure. */
  ask<T>(question: string, answerOf: (reply: string) => T | undefined): Promise<T> {
    return this.#queue.take(async () => {
      const connection = await this.#open();
      const { timeoutMs, startMs = 0, advice } = this.#options;
      const allowedMs = timeoutMs + (this.#answered ? 0 : startMs);
      const timer = setTimeout(() => this.#drop(`no answer in ${allowedMs} ms. ${advice}`), allowedMs);
      try {
        return await this.#exchange(connection, question, answerOf);
      } finally {
        clearTimeout(timer);
        this.#pending = undefined;
      }
    });
  }

  close(): Promise<void> {
    this.#ended = true;
    this.#drop("the controller is stopping");
    return this.#closing;
  }

  #exchange<T>(connection: Connection, question: string, answerOf: (reply: string) => T | undefined): Promise<T> {
    return new Promise((resolve, fail) => {
      const hear = (reply: string): void => {
        try {
          const answer = answerOf(reply);
          if (answer === undefined) return;
          resolve(answer);
        } catch (error) {
          fail(this.#failure(messageOf(error)));
        }
        this.#answered = true;
      };
      if (connection !== this.#connection) return fail(this.#failure("it closed as soon as it was opened"));
      this.#pending = { hear, fail };
      connection.send(question);
    });
  }

  async #open(): Promise<Connection> {
    await this.#closing;
    if (this.#ended) throw this.#failure("the controller is stopping");
    if (this.#connection) return this.#connection;
    const listener = this.#listen();
    const connection = await this.#options.open(listener).catch((error) => {
      throw this.#failure(messageOf(error));
    });
    if (listener === this.#listener) {
      this.#connection = connection;
      this.#answered = false;
    } else {
      await connection.close();
    }
    return connection;
  }

  #listen(): Listener {
    const { terminator } = this.#options;
    let partial = "";
    const listener: Listener = {
      data: (text) => {
        if (listener !== this.#listener) return;
        const replies = (partial + text).split(terminator);
        partial = terminator === "" ? "" : replies.pop()!;
        for (const reply of replies) this.#hear(reply);
        if (partial.length > MAX_REPLY_CHARACTERS) this.#drop("it sent a line with no end");
      },
      closed: (cause) => listener === this.#listener && this.#drop(cause),
    };
    this.#listener = listener;
    return listener;
  }

  #hear(reply: string): void {
    if (this.#options.isReboot?.(reply)) this.#lose("the board has rebooted");
    else this.#pending?.hear(reply);
  }

  #drop(cause: string): void {
    const connection = this.#connection;
    this.#connection = undefined;
    this.#listener = undefined;
    if (connection) this.#closing = connection.close();
    this.#lose(cause);
  }

  #lose(cause: string): void {
    this.losses++;
    this.#pending?.fail(this.#failure(cause));
  }

  #failure(cause: string): UnavailableError {
    return new UnavailableError(`${this.#options.name}: ${cause}`);
  }
}
