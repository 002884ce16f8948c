import type { Cancel, Clock } from "../model/clock.ts";
import { type Config, someOf } from "../model/config.ts";
import { NAME } from "../model/config-schema.ts";
import { InputError, messageOf } from "../model/errors.ts";
import { Allowance } from "./allowance.ts";
import type { Bus } from "./bus.ts";
import { subjectOf, type Topic } from "./topics.ts";

export type DropReason = "flood" | "oversized" | "unknown" | "invalid" | "failed";

export interface MessengerOptions {
  readonly config: Pick<Config, "cluster" | "cells" | "surfaces">;
  readonly clock: Pick<Clock, "now">;
  /** `explain` is lazy, because a flood drops far more messages than anyone should log. */
  readonly onDrop: (topic: string, reason: DropReason, explain: () => string) => void;
}

/** A handler refuses a message that makes no sense to it by throwing an `InputError`. */
export type Handler<T> = (message: T, id: string) => void;

interface Sender {
  readonly allowance: Allowance;
  last?: { readonly payload: Buffer; readonly atMs: number };
}

/** Shorter than any retry, so that only the copies of one sending are taken for echoes. */
const ECHO_MS = 10;

function isEcho(sender: Sender, payload: Uint8Array, nowMs: number): boolean {
  if (sender.last && nowMs - sender.last.atMs < ECHO_MS && sender.last.payload.equals(payload)) return true;
  sender.last = { payload: Buffer.from(payload), atMs: nowMs };
  return false;
}

/** The edge between a bus and a role: only checked messages get through, at a bounded rate, and none is fatal. */
export class Messenger {
  readonly #bus: Bus;
  readonly #options: MessengerOptions;
  readonly #cancels = new Set<Cancel>();

  constructor(bus: Bus, options: MessengerOptions) {
    this.#bus = bus;
    this.#options = options;
  }

  get connected(): boolean {
    return this.#bus.connected;
  }

  /** A messenger with the same cluster and rules, on another bus. */
  on(bus: Bus): Messenger {
    return new Messenger(bus, this.#options);
  }

  publish<T>(topic: Topic<T>, id: string, message: NoInfer<T>): void {
    this.#bus.publish(subjectOf(this.#options.config.cluster, topic, id), topic.codec.encode(message), topic.lane);
  }

  /** `id` may be `*`. */
  subscribe<T>(topic: Topic<T>, id: string, handler: Handler<T>, queue?: string): Cancel {
    const senders = new Map<string, Sender>();
    const cancel = this.#bus.subscribe(
      subjectOf(this.#options.config.cluster, topic, id),
      (subject, payload) => this.#receive(topic, subject, payload, senders, handler),
      { lane: topic.lane, queue },
    );
    this.#cancels.add(cancel);
    return () => void (this.#cancels.delete(cancel) && cancel());
  }

  unsubscribeAll(): void {
    for (const cancel of this.#cancels) cancel();
    this.#cancels.clear();
  }

  #receive<T>(
    topic: Topic<T>,
    subject: string,
    payload: Uint8Array,
    senders: Map<string, Sender>,
    handler: Handler<T>,
  ): void {
    const { config, clock, onDrop } = this.#options;
    const drop = (reason: DropReason, why: () => string): void =>
      onDrop(topic.name, reason, () => `dropped a message on ${subject.slice(0, 200)}: ${why()}`);

    const id = subject.slice(subject.lastIndexOf(".") + 1);
    const known = topic.id === "process" ? undefined : topic.id === "cell" ? config.cells : config.surfaces;
    if (known ? !known.has(id) : !NAME.test(id)) {
      drop("unknown", () => `no such ${topic.id}. The config has ${someOf(known?.keys() ?? [])}`);
      return;
    }
    if (payload.length > topic.maxBytes) {
      drop("oversized", () => `it has ${payload.length} bytes, and the limit is ${topic.maxBytes}`);
      return;
    }
    const nowMs = clock.now();
    const key = known ? id : "";
    if (!senders.has(key)) senders.set(key, { allowance: new Allowance(topic.perSecond, nowMs) });
    const sender = senders.get(key)!;
    const { allowance } = sender;
    if (!allowance.available(nowMs)) {
      drop("flood", () => `more than ${topic.perSecond} arrive a second. Find the sender`);
      return;
    }
    // On the urgent lane only valid messages count, so that rubbish cannot crowd out the news of a cut.
    if (topic.lane === "bulk") allowance.spend();
    if (topic.relayed && isEcho(sender, payload, nowMs)) return;
    try {
      const message = topic.codec.decode(payload);
      if (topic.lane === "urgent") allowance.spend();
      handler(message, id);
    } catch (error) {
      drop(error instanceof InputError ? "invalid" : "failed", () => messageOf(error));
    }
  }
}
