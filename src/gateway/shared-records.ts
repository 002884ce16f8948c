import { hash } from "node:crypto";
import { z } from "zod";
import { everyAsConfigured } from "../bus/context.ts";
import type { Bucket } from "../store/store.ts";
import { isEqual } from "../support/equal.ts";
import { InputError, messageOf } from "../support/errors.ts";
import type { Gateway } from "./gateway.ts";

const VERSION = 1;
const MAX_RECORDS = 10_000;
/** A gateway of the first release changes records and not the marker, so they are also read this often regardless. */
const REREAD_MS = 30_000;

/**
 * What gateways were told once and must not forget, such as a raised alarm. A change counts at once here, is written
 * behind, and reaches the other gateways within a repeat. Each record is stored as `{ version, name, value }` in JSON.
 * After its changes a gateway rewrites a marker key, so the others poll that one key and read the records only then.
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
  #markerDue = false;
  #lastRead = { markerRevision: 0, atMs: Number.NEGATIVE_INFINITY };

  /** `kind` is the keys' prefix. `onChange` is called after the first reading, and after each change from any side. */
  constructor(gateway: Gateway, kind: string, schema: z.ZodType<T>, onChange: () => void) {
    this.#gateway = gateway;
    this.#bucket = gateway.store.state;
    this.#kind = kind;
    this.#stored = z.object({ version: z.literal(VERSION), name: z.string(), value: schema });
    this.#onChange = onChange;
    everyAsConfigured(
      gateway,
      ({ timers }) => timers.repeatMs,
      () => void this.#sync(),
      0,
    );
    gateway.onStop(() => this.flush());
  }

  get records(): ReadonlyMap<string, T> {
    return this.#records;
  }

  /** Passing no value deletes the record. */
  set(name: string, value: T | undefined): void {
    if (!this.#records.has(name) && Math.max(this.#records.size, this.#unwritten.size) >= MAX_RECORDS) {
      throw new InputError(`the limit of ${MAX_RECORDS} ${this.#kind} records has been reached. Remove some`);
    }
    this.#unwritten.set(name, value);
    this.#replaceRecords(new Map(this.#records), this.loaded);
    void this.#sync();
  }

  /** Writes what has been set so far, and takes in the others' changes. It resolves even if the store fails. */
  async flush(): Promise<void> {
    await this.#syncing;
    await this.#sync();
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
    // Without the marker, wiped storage would look like another gateway deleting everything.
    const markerKey = `kept.${this.#kind}`;
    let marker = await this.#bucket.get(markerKey);
    if (marker === undefined) {
      for (const [name, value] of this.#records) this.#unwritten.set(name, value);
    }
    this.#markerDue ||= marker === undefined || this.#unwritten.size > 0;
    if (this.#markerDue) {
      await this.#writeChanges();
      await this.#bucket.put(markerKey, Uint8Array.of(VERSION));
      this.#markerDue = false;
      marker = await this.#bucket.get(markerKey);
    }
    if (marker === undefined) return;

    const nowMs = this.#gateway.clock.now();
    if (marker.revision === this.#lastRead.markerRevision && nowMs - this.#lastRead.atMs < REREAD_MS) return;
    const entries = await this.#bucket.list(this.#kind);
    // Records that are missing together with the marker were wiped during the listing, and are written again.
    if (entries.length < this.#records.size && (await this.#bucket.get(markerKey)) === undefined) return;
    this.#lastRead = { markerRevision: marker.revision, atMs: nowMs };
    this.#replaceRecords(new Map(entries.flatMap(({ key, value }) => this.#read(key, value))), true);
  }

  async #writeChanges(): Promise<void> {
    for (const [name, value] of [...this.#unwritten]) {
      const key = `${this.#kind}.${hash("sha256", name).slice(0, 32)}`;
      const bytes = Buffer.from(JSON.stringify({ version: VERSION, name, value }));
      await (value === undefined ? this.#bucket.delete(key) : this.#bucket.put(key, bytes));
      if (this.#unwritten.get(name) === value) this.#unwritten.delete(name);
    }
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

  /** Changes that are not written yet apply on top of `records`. */
  #replaceRecords(records: Map<string, T>, loaded: boolean): void {
    for (const [name, value] of this.#unwritten) {
      if (value === undefined) records.delete(name);
      else records.set(name, value);
    }
    if (loaded === this.loaded && isEqual(records, this.#records)) return;
    this.#records = records;
    this.loaded = loaded;
    this.#onChange();
  }
}
