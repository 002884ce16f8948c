import { TokenBucket } from "../support/token-bucket.ts";

export interface Sender {
  readonly bucket: TokenBucket;
  heardAtMs: number;
  /** On a relayed topic: its last valid message, and when that was last handled. */
  last?: { readonly payload: Buffer; readonly message: unknown; atMs: number };
}

const MAX_PROCESSES = 32;
/** A process that has been silent for this long gives up its place. */
const GONE_MS = 10_000;

/**
 * One token bucket for each id of a topic. Anyone can make up a process's name, so beyond the first few names they all
 * share one bucket.
 */
export class Senders {
  readonly #perSecond: number;
  readonly #capacity: number;
  readonly #senders = new Map<string, Sender>();
  /** Shared by the senders that find no place. */
  #overflow: Sender | undefined;
  #sweptAtMs = Number.NEGATIVE_INFINITY;

  /** `configured`: the config bounds the ids. */
  constructor(perSecond: number, configured: boolean) {
    this.#perSecond = perSecond;
    this.#capacity = configured ? Number.POSITIVE_INFINITY : MAX_PROCESSES;
  }

  get ids(): Iterable<string> {
    return this.#senders.keys();
  }

  of(id: string, nowMs: number): Sender {
    const sender = this.#senders.get(id) ?? this.#admit(id, nowMs);
    sender.heardAtMs = nowMs;
    return sender;
  }

  #admit(id: string, nowMs: number): Sender {
    if (this.#senders.size >= this.#capacity) this.#sweep(nowMs);
    const fresh = (): Sender => ({ bucket: new TokenBucket(this.#perSecond, nowMs), heardAtMs: nowMs });
    if (this.#senders.size < this.#capacity) return this.#senders.set(id, fresh()).get(id)!;
    this.#overflow ??= fresh();
    return this.#overflow;
  }

  #sweep(nowMs: number): void {
    if (nowMs - this.#sweptAtMs < GONE_MS / 10) return;
    this.#sweptAtMs = nowMs;
    for (const [id, { heardAtMs }] of this.#senders) if (nowMs - heardAtMs > GONE_MS) this.#senders.delete(id);
  }
}
