import { hash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import type { Bucket } from "../store/store.ts";
import { every } from "../support/clock.ts";
import { InputError, messageOf } from "../support/errors.ts";
import type { Gateway } from "./gateway.ts";

const VERSION = 1;
const MAX_RECORDS = 10_000;

/**
 * What gateways were told once and must not forget, such as a raised alarm. A change counts at once here, is written
 * behind, and reaches the other gateways within a repeat. Each record is stored as `{ version, name, value }` in JSON.
 */
export class SharedRecords<T> {
  /** False until the store has been read once. Before that, an empty set means unknown. */
  loaded = false;
  readonly #gateway: Gateway;
  readonly #bucket: Bucket;
  readonly #kind: string;
  readonly #stored: z.ZodType<{ name: string; value: T }>;
  readonly #onChange: () => void;
  readonly #unwritten = new Map<string, T | undefined>();
  #records = new Map<string, T>();
  #syncing: Promise<void> | undefined;

  /** `kind` is the keys' prefix. `onChange` is called after the first reading, and after each change from any side. */
  constructor(gateway: Gateway, kind: string, schema: z.ZodType<T>, onChange: () => void) {
    this.#gateway = gateway;
    this.#bucket = gateway.store.state;
    this.#kind = kind;
    this.#stored = z.object({ version: z.literal(VERSION), name: z.string(), value: schema });
    this.#onChange = onChange;
    every(gateway.clock, gateway.config.timers.repeatMs, () => void this.#sync(), 0);
    gateway.onStop(() => this.#sync().then(() => (this.#unwritten.size > 0 ? this.#sync() : undefined)));
  }

  get records(): ReadonlyMap<string, T> {
    return this.#records;
  }

  /** With no value, the record goes. */
  set(name: string, value: T | undefined): void {
    if (!this.#records.has(name) && Math.max(this.#records.size, this.#unwritten.size) >= MAX_RECORDS) {
      throw new InputError(`the limit of ${MAX_RECORDS} ${this.#kind} records has been reached. Remove some`);
    }
    this.#unwritten.set(name, value);
    this.#settle(new Map(this.#records), this.loaded);
    void this.#sync();
  }

  #sync(): Promise<void> {
    this.#syncing ??= this.#exchange()
      .catch((error) => this.#gateway.log.debug(`${this.#kind} records wait for the store: ${messageOf(error)}`))
      .finally(() => {
        this.#syncing = undefined;
      });
    return this.#syncing;
  }

  async #exchange(): Promise<void> {
    // Without this mark, wiped storage would look like another gateway deleting everything.
    const mark = `kept.${this.#kind}`;
    const wiped = (await this.#bucket.get(mark)) === undefined;
    for (const [name, value] of wiped ? this.#records : []) this.#unwritten.set(name, value);
    for (const [name, value] of [...this.#unwritten]) {
      const key = `${this.#kind}.${hash("sha256", name).slice(0, 32)}`;
      const bytes = Buffer.from(JSON.stringify({ version: VERSION, name, value }));
      await (value === undefined ? this.#bucket.delete(key) : this.#bucket.put(key, bytes));
      if (this.#unwritten.get(name) === value) this.#unwritten.delete(name);
    }
    if (wiped) await this.#bucket.put(mark, Uint8Array.of(VERSION));
    const entries = await this.#bucket.list(this.#kind);
    if (entries.length < this.#records.size && (await this.#bucket.get(mark)) === undefined) return;
    this.#settle(new Map(entries.flatMap(({ key, value }) => this.#read(key, value))), true);
  }

  #read(key: string, bytes: Uint8Array): [string, T][] {
    try {
      const { name, value } = this.#stored.parse(JSON.parse(Buffer.from(bytes).toString()));
      return [[name, value]];
    } catch {
      if (!this.loaded) this.#gateway.log.warn({ key }, "left alone: this release cannot read the record");
      return [];
    }
  }

  #settle(records: Map<string, T>, loaded: boolean): void {
    for (const [name, value] of this.#unwritten) {
      if (value === undefined) records.delete(name);
      else records.set(name, value);
    }
    if (loaded === this.loaded && isDeepStrictEqual(records, this.#records)) return;
    [this.#records, this.loaded] = [records, loaded];
    this.#onChange();
  }
}
