import { type KV, type KvOptions, type NatsConnection, type NatsError, StorageType, type StreamAPI } from "nats";
import { messageOf, UnavailableError } from "../model/errors.ts";
import type { Bucket, Entry, Store } from "./store.ts";

const TIMEOUT_MS = 1000;
const LOG_RETENTION_MS = 400 * 86_400_000;
const WRONG_LAST_SEQUENCE = 10_071;
const READS_AT_ONCE = 100;

export function jetStreamStore(connection: NatsConnection, cluster: string, replicas: number): Store {
  // A direct read may come from a replica that lags, which would show a lease that has changed hands.
  const options = { replicas, history: 1, storage: StorageType.File, allow_direct: false };
  return {
    state: new JetStreamBucket(connection, `backhaul-${cluster}-state`, options),
    log: new JetStreamBucket(connection, `backhaul-${cluster}-log`, { ...options, ttl: LOG_RETENTION_MS }),
  };
}

/** Creates its bucket on first use, and again after any failure, so that wiped storage heals. */
class JetStreamBucket implements Bucket {
  readonly #connection: NatsConnection;
  readonly #name: string;
  readonly #options: Partial<KvOptions>;
  #opened: Promise<KV> | undefined;

  constructor(connection: NatsConnection, name: string, options: Partial<KvOptions>) {
    this.#connection = connection;
    this.#name = name;
    this.#options = options;
  }

  get(key: string): Promise<Entry | undefined> {
    return this.#use(async (kv) => {
      const entry = await kv.get(key);
      return entry?.operation === "PUT" ? { key, value: entry.value, revision: entry.revision } : undefined;
    });
  }

  async put(key: string, value: Uint8Array): Promise<void> {
    await this.#use((kv) => kv.put(key, value));
  }

  swap(key: string, value: Uint8Array, revision: number): Promise<boolean> {
    return this.#use(async (kv) => {
      try {
        await (revision === 0 ? kv.create(key, value) : kv.update(key, value, revision));
        return true;
      } catch (error) {
        if ((error as NatsError).api_error?.err_code === WRONG_LAST_SEQUENCE) return false;
        throw error;
      }
    });
  }

  /** Purges the subject, because a delete would leave a marker behind for every key that ever was. */
  async delete(key: string): Promise<void> {
    await this.#use(async () => (await this.#streams()).purge(`KV_${this.#name}`, { filter: this.#subject(key) }));
  }

  /** Asks for the keys and then for each value. Unlike a watch, every one of those calls has a deadline. */
  async list(prefix: string): Promise<Entry[]> {
    const { state } = await this.#use(async () =>
      (await this.#streams()).info(`KV_${this.#name}`, { subjects_filter: this.#subject(`${prefix}.*`) }),
    );
    const keys = Object.keys(state.subjects ?? {}).map((subject) => subject.slice(this.#subject("").length));
    const entries: (Entry | undefined)[] = [];
    for (let start = 0; start < keys.length; start += READS_AT_ONCE) {
      entries.push(...(await Promise.all(keys.slice(start, start + READS_AT_ONCE).map((key) => this.get(key)))));
    }
    return entries.filter((entry) => entry !== undefined);
  }

  #subject(key: string): string {
    return `$KV.${this.#name}.${key}`;
  }

  async #streams(): Promise<StreamAPI> {
    return (await this.#connection.jetstreamManager({ timeout: TIMEOUT_MS, checkAPI: false })).streams;
  }

  async #use<T>(call: (kv: KV) => Promise<T>): Promise<T> {
    try {
      this.#opened ??= this.#connection.jetstream({ timeout: TIMEOUT_MS }).views.kv(this.#name, { ...this.#options });
      return await call(await this.#opened);
    } catch (error) {
      this.#opened = undefined;
      throw new UnavailableError(`JetStream's bucket ${this.#name} is not available (${messageOf(error)}).`);
    }
  }
}
