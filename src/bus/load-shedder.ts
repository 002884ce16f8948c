import type { Cancel, Clock } from "../support/clock.ts";
import { TokenBucket } from "../support/token-bucket.ts";

export interface LoadShedderParts {
  readonly clock: Pick<Clock, "now" | "after">;
  /** Subscribes to one id, or to `*`. */
  listen(id: string): Cancel;
  /** The ids that are worth hearing during a flood. */
  wanted(): Iterable<string>;
  onClose(): void;
}

/** The dropped messages that a `*` subscription may cost before it is replaced. A dropped message counts 1, and 1 more for each 128 bytes. */
const WASTE = { perSecond: 4000, burst: 2000 };
/** The same for one id. It is higher, at a good part of a core, because muting an id silences its real sender too. */
const TOLERATED = { perSecond: 25_000, burst: 5000 };
/** Short, because the real sender on a flooded subject is heard only in between. */
const MUTE_MS = 100;
const NARROW_MS = 5000;

/**
 * A subscription that unsubscribes from a flood, so that the server does not send it. Dropping messages here is not
 * enough: those that come faster than they can be read would queue up ahead of the report of a cut. So `*` is replaced
 * for a while by one subscription for each wanted id, and an id that still floods is unsubscribed for a moment.
 */
export class LoadShedder {
  readonly #parts: LoadShedderParts;
  readonly #waste: TokenBucket;
  readonly #tolerated: TokenBucket;
  readonly #listening = new Map<string, Cancel>();
  /** The timer that opens each closed id again. */
  readonly #closed = new Map<string, Cancel>();

  constructor(id: string, parts: LoadShedderParts) {
    this.#parts = parts;
    this.#waste = new TokenBucket(WASTE.perSecond, parts.clock.now(), WASTE.burst);
    this.#tolerated = new TokenBucket(TOLERATED.perSecond, parts.clock.now(), TOLERATED.burst);
    this.#open(id);
  }

  /** Takes note of a dropped message. */
  wasted(id: string, bytes: number): void {
    const bucket = this.#listening.has("*") ? this.#waste : this.#tolerated;
    if (bucket.available(this.#parts.clock.now())) bucket.spend(1 + bytes / 128);
    else if (this.#listening.has("*")) this.#narrow();
    else if (this.#listening.has(id)) this.#close(id, MUTE_MS, () => this.#open(id));
  }

  cancel(): void {
    for (const cancel of [...this.#listening.values(), ...this.#closed.values()]) cancel();
    this.#listening.clear();
    this.#closed.clear();
  }

  #narrow(): void {
    for (const id of this.#parts.wanted()) this.#open(id);
    this.#close("*", NARROW_MS, () => {
      this.cancel();
      this.#open("*");
    });
  }

  #open(id: string): void {
    this.#closed.delete(id);
    this.#listening.set(id, this.#parts.listen(id));
  }

  #close(id: string, forMs: number, reopen: () => void): void {
    this.#listening.get(id)!();
    this.#listening.delete(id);
    this.#closed.set(id, this.#parts.clock.after(forMs, reopen));
    this.#parts.onClose();
  }
}
