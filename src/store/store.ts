import { LruCache } from "../support/lru-cache.ts";

export interface Entry {
  readonly key: string;
  readonly value: Uint8Array;
  readonly revision: number;
}

/** Keys and values that outlast a restart. Any call may stall or reject, so none is on the fast path. */
export interface Bucket {
  get(key: string): Promise<Entry | undefined>;
  put(key: string, value: Uint8Array): Promise<void>;
  /** Writes only if the key is at `revision` (0: it does not exist), and says whether it did. */
  swap(key: string, value: Uint8Array, revision: number): Promise<boolean>;
  delete(key: string): Promise<void>;
  /** The entries whose keys are `prefix` and one more token. */
  list(prefix: string): Promise<Entry[]>;
  /** Their keys alone. */
  keys(prefix: string): Promise<string[]>;
}

export interface Store {
  /** The lease, and the open incidents. */
  readonly state: Bucket;
  /** The closed incidents. */
  readonly log: Bucket;
  /** What the incidents' grants were decided on. A store in memory keeps none, since nothing could export them. */
  readonly decisions?: Bucket;
}

const MAX_MEMORY_KEYS = 20_000;

/** A bucket that lasts as long as the process. When it is full, the key written longest ago goes. */
export class MemoryBucket implements Bucket {
  readonly #entries = new LruCache<string, Entry>(MAX_MEMORY_KEYS);
  #revision = 0;

  async get(key: string): Promise<Entry | undefined> {
    return this.#entries.peek(key);
  }

  async put(key: string, value: Uint8Array): Promise<void> {
    this.#entries.set(key, { key, value, revision: ++this.#revision });
  }

  async swap(key: string, value: Uint8Array, revision: number): Promise<boolean> {
    if ((this.#entries.peek(key)?.revision ?? 0) !== revision) return false;
    await this.put(key, value);
    return true;
  }

  async delete(key: string): Promise<void> {
    this.#entries.delete(key);
  }

  async list(prefix: string): Promise<Entry[]> {
    return [...this.#entries.values()].filter(({ key }) => key.startsWith(`${prefix}.`));
  }

  async keys(prefix: string): Promise<string[]> {
    return (await this.list(prefix)).map(({ key }) => key);
  }
}

export function memoryStore(): Store {
  return { state: new MemoryBucket(), log: new MemoryBucket() };
}
