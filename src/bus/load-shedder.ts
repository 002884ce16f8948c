import type { Cancel, Clock } from "../support/clock.ts";
import { TokenBucket } from "../support/token-bucket.ts";

export interface LoadShedderParts {
  readonly clock: Pick<Clock, "now" | "after">;
  /** Subscribes to one id, or to `*`. */
  listen(id: string): Cancel;
  /** The ids that are worth hearing during a flood. */
  wanted(): Iterable<string>;
  onMute(): void;
}

/** How many messages a `*` subscription may drop before it is split. Each counts 1, and 1 more for every 128 bytes. */
const WILDCARD_DROPS = { perSecond: 4000, burst: 2000 };
/**
 * The same limit for the subscription to one id. It is higher, and costs a good part of a core, because muting an id
 * silences its real sender too.
 */
const ID_DROPS = { perSecond: 25_000, burst: 5000 };
/** Short, because the real sender on a flooded subject is heard only in between. */
const MUTE_MS = 100;
const SPLIT_MS = 5000;

/**
 * A subscription that unsubscribes from a flood, so that the server does not send it. Dropping messages here is not
 * enough: those that come faster than they can be read would queue up ahead of the report of a cut. So `*` is replaced
 * for a while by one subscription for each wanted id, and an id that still floods is unsubscribed for a moment.
 */
export class LoadShedder {
  readonly #parts: LoadShedderParts;
  readonly #wildcardDrops: TokenBucket;
  readonly #idDrops: TokenBucket;
  readonly #listening = new Map<string, Cancel>();
  /** The timer that subscribes to each muted id again. */
  readonly #muted = new Map<string, Cancel>();

  constructor(id: string, parts: LoadShedderParts) {
    this.#parts = parts;
    this.#wildcardDrops = new TokenBucket(WILDCARD_DROPS.perSecond, parts.clock.now(), WILDCARD_DROPS.burst);
    this.#idDrops = new TokenBucket(ID_DROPS.perSecond, parts.clock.now(), ID_DROPS.burst);
    this.#subscribe(id);
  }

  /** Takes note of a dropped message. */
  dropped(id: string, bytes: number): void {
    const bucket = this.#listening.has("*") ? this.#wildcardDrops : this.#idDrops;
    if (bucket.available(this.#parts.clock.now())) bucket.spend(1 + bytes / 128);
    else if (this.#listening.has("*")) this.#splitWildcard();
    else if (this.#listening.has(id)) this.#mute(id, MUTE_MS, () => this.#subscribe(id));
  }

  cancel(): void {
    for (const cancel of [...this.#listening.values(), ...this.#muted.values()]) cancel();
    this.#listening.clear();
    this.#muted.clear();
  }

  #splitWildcard(): void {
    for (const id of this.#parts.wanted()) this.#subscribe(id);
    this.#mute("*", SPLIT_MS, () => {
      this.cancel();
      this.#subscribe("*");
    });
  }

  #subscribe(id: string): void {
    this.#muted.delete(id);
    this.#listening.set(id, this.#parts.listen(id));
  }

  #mute(id: string, forMs: number, unmute: () => void): void {
    this.#listening.get(id)!();
    this.#listening.delete(id);
    this.#muted.set(id, this.#parts.clock.after(forMs, unmute));
    this.#parts.onMute();
  }
}
