import {
  DiscardPolicy,
  type JetStreamManager,
  type KV,
  type KvOptions,
  type NatsError,
  StorageType,
  type StreamAPI,
} from "nats";
import type { JetStreamAccess, NatsBus } from "../bus/nats.ts";
import { messageOf, UnavailableError } from "../support/errors.ts";
import type { Bucket, Entry, Store } from "./store.ts";

const TIMEOUT_MS = 1000;
const LOG_RETENTION_MS = 400 * 86_400_000;
const DECISION_RETENTION_MS = 30 * 86_400_000;
const READS_AT_ONCE = 100;
/** A bucket that is short of replicas asks for the rest this often. */
const GROW_MS = 5000;
/** The sizes to reserve in an account that demands them. The log's holds some 100,000 incidents. */
const RESERVED_BYTES = { state: 32 * 2 ** 20, log: 128 * 2 ** 20, decisions: 128 * 2 ** 20 };
/** The most that one bucket reserves of such an account's storage. */
const MAX_ACCOUNT_SHARE = 0.25;

// JetStream's error codes.
const TOO_FEW_SERVERS = [10_005, 10_023];
const NO_SUCH_STREAM = 10_059;
/** A newer cluster gives the second when another write to the key is still under way. */
const WRONG_LAST_SEQUENCE = [10_071, 10_164];
const MAX_BYTES_REQUIRED = 10_113;

function codeOf(error: unknown): number {
  return (error as NatsError).api_error?.err_code ?? 0;
}

function jetStreamStore({ connect, replicas }: JetStreamAccess, cluster: string): Store {
  let growAtMs = 0;
  // The lease's renewals trigger this for the log's bucket too, which may see no write of its own for months.
  const written = (): void => {
    if (performance.now() < growAtMs) return;
    growAtMs = performance.now() + GROW_MS;
    // It fails for as long as a server is missing, and is then simply due again.
    for (const bucket of [state, log]) bucket.grow().catch(() => {});
  };
  const stateShape = { replicas, reservedBytes: RESERVED_BYTES.state };
  const logShape = { replicas, reservedBytes: RESERVED_BYTES.log, ttl: LOG_RETENTION_MS };
  const state = new JetStreamBucket(connect, `backhaul-${cluster}-state`, stateShape, written);
  const log = new JetStreamBucket(connect, `backhaul-${cluster}-log`, logShape, written);
  const decisionShape = { replicas, reservedBytes: RESERVED_BYTES.decisions, ttl: DECISION_RETENTION_MS, evicts: true };
  const decisions = new JetStreamBucket(connect, `backhaul-${cluster}-decisions`, decisionShape, () => {});
  return { state, log, decisions };
}

interface Shape {
  readonly replicas: number;
  readonly reservedBytes: number;
  /** How long an entry is kept, in milliseconds. */
  readonly ttl?: number;
  /** It never grows beyond what it reserves: the oldest entries make room. */
  readonly evicts?: boolean;
}

/** A write creates the bucket where it is missing, so that wiped storage heals. A read creates nothing. */
class JetStreamBucket implements Bucket {
  readonly #connect: JetStreamAccess["connect"];
  readonly #name: string;
  readonly #shape: Shape;
  readonly #onWritten: () => void;
  #created: Promise<void> | undefined;

  constructor(connect: JetStreamAccess["connect"], name: string, shape: Shape, onWritten: () => void) {
    this.#connect = connect;
    this.#name = name;
    this.#shape = shape;
    this.#onWritten = onWritten;
  }

  get(key: string): Promise<Entry | undefined> {
    return this.#use(async (kv) => {
      const entry = await kv.get(key);
      return entry?.operation === "PUT" ? { key, value: entry.value, revision: entry.revision } : undefined;
    });
  }

  async put(key: string, value: Uint8Array): Promise<void> {
    await this.#write((kv) => kv.put(key, value));
  }

  swap(key: string, value: Uint8Array, revision: number): Promise<boolean> {
    return this.#write(async (kv) => {
      try {
        await (revision === 0 ? kv.create(key, value) : kv.update(key, value, revision));
        return true;
      } catch (error) {
        if (WRONG_LAST_SEQUENCE.includes(codeOf(error))) return false;
        throw error;
      }
    });
  }

  /**
   * Removes the message itself. The bucket's own delete leaves a marker for every key that ever was, and a cluster of
   * nats-server 2.9.10 replays the purge of one subject as a purge of all of them when it restarts.
   */
  async delete(key: string): Promise<void> {
    const entry = await this.get(key);
    if (entry) await this.#use(async () => (await this.#streams()).deleteMessage(this.#stream, entry.revision, false));
  }

  /** Asks for the keys and then for each value. Unlike a watch, every one of those calls has a deadline. */
  async list(prefix: string): Promise<Entry[]> {
    const keys = await this.keys(prefix);
    const entries: (Entry | undefined)[] = [];
    for (let start = 0; start < keys.length; start += READS_AT_ONCE) {
      entries.push(...(await Promise.all(keys.slice(start, start + READS_AT_ONCE).map((key) => this.get(key)))));
    }
    return entries.filter((entry) => entry !== undefined);
  }

  keys(prefix: string): Promise<string[]> {
    return this.#use(() => this.#keys(prefix));
  }

  async grow(): Promise<void> {
    const { replicas } = this.#shape;
    const streams = await this.#streams();
    const { config } = await streams.info(this.#stream);
    if (config.num_replicas < replicas) await streams.update(this.#stream, { num_replicas: replicas });
  }

  async #keys(prefix: string): Promise<string[]> {
    try {
      const streams = await this.#streams();
      const { state, cluster } = await streams.info(this.#stream, { subjects_filter: this.#subject(`${prefix}.*`) });
      // With no leader, any replica may answer, however far behind it is.
      if (cluster?.name && !cluster.leader) throw new Error("it has no leader");
      return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(this.#subject("").length));
    } catch (error) {
      if (codeOf(error) === NO_SUCH_STREAM) return [];
      throw error;
    }
  }

  get #stream(): string {
    return `KV_${this.#name}`;
  }

  #subject(key: string): string {
    return `$KV.${this.#name}.${key}`;
  }

  async #manager(): Promise<JetStreamManager> {
    return (await this.#connect()).jetstreamManager({ timeout: TIMEOUT_MS, checkAPI: false });
  }

  async #streams(): Promise<StreamAPI> {
    return (await this.#manager()).streams;
  }

  async #open(options: Partial<KvOptions>): Promise<KV> {
    const settings = { timeout: TIMEOUT_MS, checkAPI: false };
    // A direct read may come from a replica that lags, which would show a lease that has changed hands.
    return (await this.#connect()).jetstream(settings).views.kv(this.#name, { ...options, allow_direct: false });
  }

  /** Settles for a majority of the replicas, so that a server that is late or dead does not prevent an election. */
  async #create(replicas: number, maxBytes?: number): Promise<void> {
    try {
      await this.#open({ ttl: this.#shape.ttl, replicas, max_bytes: maxBytes, history: 1, storage: StorageType.File });
    } catch (error) {
      const code = codeOf(error);
      if (code === MAX_BYTES_REQUIRED && maxBytes === undefined) return this.#create(replicas, await this.#maxBytes());
      if (!TOO_FEW_SERVERS.includes(code) || replicas - 1 <= this.#shape.replicas / 2) throw error;
      await this.#create(replicas - 1, maxBytes);
    }
  }

  /** The client makes every bucket refuse writes when it is full, so the stream beneath is changed afterwards. */
  async #createEvicting(): Promise<void> {
    await this.#create(this.#shape.replicas, await this.#maxBytes());
    await (await this.#streams()).update(this.#stream, { discard: DiscardPolicy.Old });
    await this.grow().catch(() => {});
  }

  /** What to reserve, within the account's limits. A limit that is not above zero is none. */
  async #maxBytes(): Promise<number> {
    const { replicas, reservedBytes } = this.#shape;
    const account = await (await this.#manager()).getAccountInfo();
    const { limits } = account.tiers?.[`R${replicas}` as "R1"] ?? account;
    const shareBytes = Math.floor((MAX_ACCOUNT_SHARE * limits.max_storage) / replicas);
    return Math.min(...[reservedBytes, limits.storage_max_stream_bytes, shareBytes].filter((bytes) => bytes > 0));
  }

  #write<T>(call: (kv: KV) => Promise<T>): Promise<T> {
    return this.#use(async (kv) => {
      this.#created ??= this.#shape.evicts ? this.#createEvicting() : this.#create(this.#shape.replicas);
      await this.#created;
      const result = await call(kv);
      this.#onWritten();
      return result;
    });
  }

  async #use<T>(call: (kv: KV) => Promise<T>): Promise<T> {
    try {
      return await call(await this.#open({ bindOnly: true }));
    } catch (error) {
      this.#created = undefined;
      throw new UnavailableError(`JetStream's bucket ${this.#name} is not available (${messageOf(error)}).`);
    }
  }
}

/** The cluster's buckets, or nothing where the server has JetStream turned off. */
export function storeOn({ jetStream }: NatsBus, cluster: string): Store | undefined {
  return jetStream && jetStreamStore(jetStream, cluster);
}
