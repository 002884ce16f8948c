import { LRUCache } from "lru-cache";

/** A map that forgets its least recently used entry when it is full. Both `get` and `set` count as a use. */
export class LruCache<K extends {}, V extends {}> {
  readonly #entries: LRUCache<K, V>;

  constructor(capacity: number) {
    // With `max`, the library would allocate room for every entry at once, and most of our caches stay nearly empty.
    this.#entries = new LRUCache({ maxSize: capacity, sizeCalculation: () => 1 });
  }

  get(key: K): V | undefined {
    return this.#entries.get(key);
  }

  /** Reads an entry without counting that as a use. */
  peek(key: K): V | undefined {
    return this.#entries.peek(key);
  }

  set(key: K, value: V): V {
    this.#entries.set(key, value);
    return value;
  }

  delete(key: K): void {
    this.#entries.delete(key);
  }

  /** The entry for this key, which is made and added if there is none. */
  obtain(key: K, make: () => V): V {
    return this.get(key) ?? this.set(key, make());
  }

  /** The least recently used comes first. */
  values(): Iterable<V> {
    return this.#entries.rvalues() as Iterable<V>;
  }
}
