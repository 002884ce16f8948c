import type { Context } from "../../bus/context.ts";
import { type Topic, topics, verbatim } from "../../bus/topics.ts";
import type { Cancel } from "../../support/clock.ts";
import { TokenBucket } from "../../support/token-bucket.ts";

/** The system has this long after its last input to come to rest. */
const SETTLE_MS = 2000;
/** What a cell or a RIS may still get after that: CSI ages, and so do the margins that follow from it. */
const AT_REST = { burst: 4, perSecond: 0.5 };

const WORK = [
  { topic: topics.solved, what: "is solved for" },
  { topic: topics.plan, what: "is sent new commands" },
  { topic: topics.pattern, what: "is sent new commands" },
];

/** Watches the bus for the invariant that solves and commands stop when the inputs do. */
export class RestWatch {
  /** The first breach. */
  breach: string | undefined;
  readonly #context: Context;
  readonly #cancels: Cancel[];
  /** By subject or speaker, so that a repeat is not taken for news. */
  readonly #lastHeard = new Map<string, string | Buffer>();
  readonly #buckets = new Map<string, TokenBucket>();
  #inputUntilMs: number;

  constructor(context: Context) {
    const { bus, clock } = context;
    this.#context = context;
    this.#inputUntilMs = clock.now();
    this.#cancels = [
      bus.subscribe(topics.links, "*", ({ cells }, detector) => {
        for (const { cell, link, repaired } of cells) this.#hearInput(`${detector} ${cell}`, `${link} ${repaired}`);
      }),
      bus.subscribe(topics.leader, "*", ({ epoch }, id) => this.#hearInput(id, String(epoch.counter))),
      bus.subscribe(topics.csi, "*", ({ header }, cell) => this.#hearInput(`csi ${cell}`, header.version)),
      ...WORK.map(({ topic, what }) =>
        bus.subscribe(verbatim(topic as Topic<unknown>), "*", (bytes, id) =>
          this.#hearWork(topic.name, id, what, bytes),
        ),
      ),
    ];
  }

  /** Something from outside acts on the system, now and for this long. */
  input(forMs = 0): void {
    this.#inputUntilMs = Math.max(this.#inputUntilMs, this.#context.clock.now() + forMs);
    this.#buckets.clear();
  }

  close(): void {
    for (const cancel of this.#cancels) cancel();
  }

  #hearInput(key: string, value: string): void {
    if (this.#lastHeard.get(key) !== value) this.input();
    this.#lastHeard.set(key, value);
  }

  #hearWork(topic: string, id: string, what: string, bytes: Uint8Array): void {
    const key = `${topic}.${id}`;
    const last = this.#lastHeard.get(key);
    if (last instanceof Buffer && last.equals(bytes)) return;
    this.#lastHeard.set(key, Buffer.from(bytes));
    const nowMs = this.#context.clock.now();
    const stillMs = nowMs - this.#inputUntilMs;
    if (stillMs < SETTLE_MS) return;
    const bucket = this.#buckets.get(key) ?? new TokenBucket(AT_REST.perSecond, nowMs, AT_REST.burst);
    this.#buckets.set(key, bucket);
    if (bucket.available(nowMs)) bucket.spend();
    else
      this.breach ??= `${id} ${what} again and again, ${(stillMs / 1000).toFixed(1)} s after the last change of any input`;
  }
}
