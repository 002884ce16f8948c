import type { Cancel, Clock } from "../support/clock.ts";
import { messageOf } from "../support/errors.ts";
import type { Bus, Lane, Receiver, SubscribeOptions } from "./bus.ts";

const RETRY_MS = 250;

interface Subscription {
  readonly open: (bus: Bus) => Cancel;
  cancel?: Cancel;
}

/** A bus that can be used before it is first reached, because a cell may well start with its cable cut. */
export class LazyBus implements Bus {
  readonly #connect: () => Promise<Bus>;
  readonly #clock: Clock;
  readonly #onNews: (news: string) => void;
  readonly #early = new Set<Subscription>();
  #bus: Bus | undefined;
  #complaint: string | undefined;
  #cancelRetry: Cancel | undefined;
  #closed = false;

  /** Once `connect` has succeeded, staying connected is up to the bus that it gave. */
  constructor(connect: () => Promise<Bus>, clock: Clock, onNews: (news: string) => void) {
    this.#connect = connect;
    this.#clock = clock;
    this.#onNews = onNews;
    this.#attempt();
  }

  get connected(): boolean {
    return this.#bus?.connected ?? false;
  }

  publish(subject: string, payload: Uint8Array, lane: Lane): void {
    this.#bus?.publish(subject, payload, lane);
  }

  subscribe(subject: string, receiver: Receiver, options: SubscribeOptions): Cancel {
    if (this.#bus) return this.#bus.subscribe(subject, receiver, options);
    const subscription: Subscription = { open: (bus) => bus.subscribe(subject, receiver, options) };
    this.#early.add(subscription);
    return () => void (this.#early.delete(subscription) && subscription.cancel?.());
  }

  async flush(): Promise<void> {
    if (this.connected) await this.#bus?.flush();
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelRetry?.();
    await this.#bus?.close();
  }

  #attempt(): void {
    this.#connect().then(
      (bus) => (this.#closed ? bus.close() : this.#adopt(bus)),
      (error) => this.#closed || this.#retry(messageOf(error)),
    );
  }

  #adopt(bus: Bus): void {
    this.#bus = bus;
    for (const subscription of this.#early) subscription.cancel = subscription.open(bus);
    if (this.#complaint !== undefined) this.#onNews("reached the bus");
  }

  #retry(complaint: string): void {
    if (complaint !== this.#complaint) this.#onNews(`waiting for the bus: ${complaint}`);
    this.#complaint = complaint;
    this.#cancelRetry = this.#clock.after(RETRY_MS, () => this.#attempt());
  }
}
