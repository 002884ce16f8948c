import type { Cancel } from "../support/clock.ts";
import { type Bus, MAX_PAYLOAD_BYTES, type Receiver } from "./bus.ts";

interface Subscription {
  readonly receiver: Receiver;
  readonly queue: string | undefined;
}

const MAX_PENDING = 100_000;

/** A bus within one process, for a machine with no nats-server and for virtual time. */
export class EmbeddedBroker {
  readonly #subscriptions = new Map<string, Set<Subscription>>();
  readonly #defer: (task: () => void) => void;
  #pending: [subject: string, payload: Uint8Array][] = [];

  /** `defer` runs a task later, and stands for the delay of the network. */
  constructor(defer: (task: () => void) => void = setImmediate) {
    this.#defer = defer;
  }

  connect(): Bus {
    const cancels = new Set<Cancel>();
    let open = true;
    return {
      get connected() {
        return open;
      },
      publish: (subject, payload) => {
        if (payload.length > MAX_PAYLOAD_BYTES) throw new RangeError(`a message on ${subject} is over 1 MiB`);
        if (open) this.#enqueue(subject, payload);
      },
      subscribe: (subject, receiver, { queue }) => {
        if (!open) return () => {};
        const cancel = this.#subscribe(subject, { receiver, queue });
        cancels.add(cancel);
        return () => void (cancels.delete(cancel) && cancel());
      },
      flush: async () => {},
      close: async () => {
        open = false;
        for (const cancel of cancels) cancel();
        cancels.clear();
      },
    };
  }

  #subscribe(subject: string, subscription: Subscription): Cancel {
    const members = this.#subscriptions.get(subject) ?? new Set();
    this.#subscriptions.set(subject, members.add(subscription));
    return () => {
      members.delete(subscription);
      if (members.size === 0) this.#subscriptions.delete(subject);
    };
  }

  #enqueue(subject: string, payload: Uint8Array): void {
    if (this.#pending.length >= MAX_PENDING) return;
    if (this.#pending.push([subject, payload]) > 1) return;
    this.#defer(() => {
      const batch = this.#pending;
      this.#pending = [];
      for (const message of batch) this.#deliver(...message);
    });
  }

  #deliver(subject: string, payload: Uint8Array): void {
    const wildcard = `${subject.slice(0, subject.lastIndexOf(".") + 1)}*`;
    for (const key of subject === wildcard ? [subject] : [subject, wildcard]) {
      const members = this.#subscriptions.get(key);
      if (members === undefined) continue;
      let served: string[] | undefined;
      for (const member of [...members]) {
        if (!members.has(member)) continue;
        if (member.queue !== undefined) {
          if (served?.includes(member.queue)) continue;
          served = [...(served ?? []), member.queue];
          // Going to the back of the line makes a queue group take turns.
          members.delete(member);
          members.add(member);
        }
        member.receiver(subject, payload);
      }
    }
  }
}
