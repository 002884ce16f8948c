import type { Config } from "../config/config.ts";
import { NAME } from "../model/fields.ts";
import type { Cancel, Clock } from "../support/clock.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { someOf } from "../support/text.ts";
import type { Bus } from "./bus.ts";
import { LoadShedder } from "./load-shedder.ts";
import { type Sender, Senders } from "./senders.ts";
import { subjectOf, type Topic } from "./topics.ts";

type DropReason = "flood" | "oversized" | "unknown" | "invalid" | "failed";

export interface MessengerOptions {
  /** Read for each message, so a getter makes the messenger follow reloads. */
  readonly config: Pick<Config, "cluster" | "cells" | "surfaces">;
  readonly clock: Pick<Clock, "now" | "after">;
  /**
   * `explain` is lazy, because a flood drops far more messages than anyone should log. With the reason `failed`, the
   * fault is ours and not the message's, and `bug` is what was thrown.
   */
  readonly onDrop: (topic: string, reason: DropReason, explain: () => string, bug?: unknown) => void;
  /** We have unsubscribed from a flooded subject for a while, so its messages are not counted as dropped. */
  readonly onMute?: (topic: string) => void;
}

/** A handler refuses a message that makes no sense to it by throwing an `InputError`. */
export type Handler<T> = (message: T, id: string) => void;

interface Refusal {
  readonly reason: DropReason;
  why(): string;
  readonly bug?: unknown;
}

/** Helpers relay several copies of one message. This is shorter than any retry, so a retry never counts as a copy. */
const DUPLICATE_MS = 10;

/** Nothing for a copy. A later repeat of the last message is not decoded again, since most of these messages are repeats. */
function decodeRelayed<T>({ codec }: Topic<T>, sender: Sender, payload: Uint8Array, nowMs: number): T | undefined {
  const { last } = sender;
  if (!last?.payload.equals(payload)) {
    const message = codec.decode(payload);
    sender.last = { payload: Buffer.from(payload), message, atMs: nowMs };
    return message;
  }
  if (nowMs - last.atMs < DUPLICATE_MS) return undefined;
  last.atMs = nowMs;
  return last.message as T;
}

/**
 * Stands between a bus and a role. Only valid messages reach a handler, at a bounded rate, and none can crash the
 * process.
 */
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
    const { config, clock, onDrop, onMute } = this.#options;
    const senders = new Senders(topic.perSecond, topic.id !== "process");
    const receive = (subject: string, payload: Uint8Array): void => {
      const from = subject.slice(subject.lastIndexOf(".") + 1);
      const refusal = this.#screen(topic, from, payload) ?? this.#deliver(topic, from, payload, senders, handler);
      if (refusal === undefined) return;
      const { reason, why, bug } = refusal;
      const what = reason === "failed" ? "internal error while handling" : "dropped";
      onDrop(topic.name, reason, () => `${what} a message on ${subject.slice(0, 200)}: ${why()}`, bug);
      if (reason !== "failed") shedder.dropped(from, payload.length);
    };
    const shedder = new LoadShedder(id, {
      clock,
      listen: (one) => this.#bus.subscribe(subjectOf(config.cluster, topic, one), receive, { lane: topic.lane, queue }),
      wanted: () => this.#idsOf(topic)?.keys() ?? senders.ids,
      onMute: () => onMute?.(topic.name),
    });
    const cancel = (): void => shedder.cancel();
    this.#cancels.add(cancel);
    return () => void (this.#cancels.delete(cancel) && cancel());
  }

  unsubscribeAll(): void {
    for (const cancel of this.#cancels) cancel();
    this.#cancels.clear();
  }

  /** The ids that the config allows. A process may have any name. */
  #idsOf({ id }: Topic<unknown>): ReadonlyMap<string, unknown> | undefined {
    const { cells, surfaces } = this.#options.config;
    return id === "process" ? undefined : id === "cell" ? cells : surfaces;
  }

  #screen(topic: Topic<unknown>, id: string, { length }: Uint8Array): Refusal | undefined {
    const known = this.#idsOf(topic);
    if (known ? !known.has(id) : !NAME.test(id)) {
      return { reason: "unknown", why: () => `no such ${topic.id}. The config has ${someOf(known?.keys() ?? [])}` };
    }
    if (length <= topic.maxBytes) return undefined;
    return { reason: "oversized", why: () => `it has ${length} bytes, and the limit is ${topic.maxBytes}` };
  }

  #deliver<T>(
    topic: Topic<T>,
    id: string,
    payload: Uint8Array,
    senders: Senders,
    handler: Handler<T>,
  ): Refusal | undefined {
    const nowMs = this.#options.clock.now();
    const sender = senders.of(id, nowMs);
    const { bucket } = sender;
    if (!bucket.available(nowMs)) {
      return { reason: "flood", why: () => `more than ${topic.perSecond} arrive a second. Find the sender` };
    }
    // On the urgent lane only valid messages count toward the rate, so that a flood of invalid ones cannot push out the
    // report of a cut.
    if (topic.lane === "bulk") bucket.spend();
    try {
      const message = topic.relayed ? decodeRelayed(topic, sender, payload, nowMs) : topic.codec.decode(payload);
      if (message === undefined) return undefined;
      if (topic.lane === "urgent") bucket.spend();
      handler(message, id);
      return undefined;
    } catch (error) {
      const why = (): string => messageOf(error);
      return error instanceof InputError ? { reason: "invalid", why } : { reason: "failed", why, bug: error };
    }
  }
}
