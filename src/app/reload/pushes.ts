import type { Context } from "../../bus/context.ts";
import type { ConfigPush, ProcessState } from "../../bus/messages/process.ts";
import { topics } from "../../bus/topics.ts";
import { changedSections, unpushableKeys } from "../../config/changes.ts";
import type { Config } from "../../config/config.ts";
import { readOnThread } from "../../config/reader-thread.ts";
import type { ConfigInbox, PushOutcome } from "../../gateway/gateway.ts";
import { deletePush, readPush, writePush } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { delay, every } from "../../support/clock.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { LruCache } from "../../support/lru-cache.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import { announcePeriodMs, type Reloader } from "./reloader.ts";

const TICK_MS = 250;
/** Leaves room for the digests within a message's 1 MiB. */
const MAX_JSON_BYTES = 1_000_000;
const MAX_DIFFERENT_FILES = 1000;

/**
 * A gateway's side of `POST /ric/v1/cm/{name}`. It stores the posted config, and sends it to every process that lacks
 * it, restarted ones too. The config stands until another is posted, or the gateway's own file changes.
 */
export class Pushes implements ConfigInbox {
  readonly #context: Context;
  readonly #store: Store;
  readonly #reloader: Reloader;
  readonly #posts = new SerialQueue("reading posted configs");
  /** When a process with each file was last heard. */
  readonly #files = new LruCache<string, { file: string; atMs: number }>(MAX_DIFFERENT_FILES);
  readonly #startedAtMs: number;
  #current: ConfigPush | undefined;
  #someoneLacksIt = false;
  #loaded = false;
  #syncing = false;

  constructor(context: Context, store: Store, reloader: Reloader) {
    this.#context = context;
    this.#store = store;
    this.#reloader = reloader;
    this.#startedAtMs = context.clock.now();
    context.bus.subscribe(topics.process, "*", (state) => this.#hear(state));
    context.bus.subscribe(topics.config, "*", (push) => this.#adopt(push));
    every(context.clock, TICK_MS, () => this.#tick(), 0);
  }

  push(text: string): Promise<PushOutcome> {
    return this.#posts.take(async () => {
      const reading = await readOnThread({ text });
      if ("refusal" in reading) throw new InputError(reading.refusal);
      const keys = reading.keys ?? {};
      const posted = this.#reloader.options.withFlags(reading.config);
      const needsRestart = unpushableKeys(this.#context.config, posted, Object.keys(keys));
      return needsRestart.length > 0 ? { needsRestart } : this.#spread(posted, keys);
    });
  }

  async #spread(posted: Config, keys: Record<string, unknown>): Promise<PushOutcome> {
    const { bus, bootId, clock } = this.#context;
    const json = JSON.stringify({ ...keys, bus: undefined, controllers: undefined });
    if (Buffer.byteLength(json) > MAX_JSON_BYTES) {
      throw new InputError(`the posted config has over ${MAX_JSON_BYTES} bytes. Change the file instead.`);
    }
    this.#reloader.checkPushed(posted);
    const replaces = await this.#filesInUse();
    const stored = await readPush(this.#store);
    const serial = Math.max(Math.round(clock.wallMs()), (stored?.serial ?? 0) + 1, this.#reloader.state.lastPush + 1);
    const push = { serial, replaces, json };
    await writePush(this.#store, push);

    const before = this.#context.config;
    this.#adopt(push);
    await this.#reloader.takePushed(serial, posted);
    bus.publish(topics.config, bootId, push);
    return { config: this.#reloader.state.config, changed: changedSections(before, this.#context.config) };
  }

  /** Just after the start, this waits until every process has had time to speak. */
  async #filesInUse(): Promise<string[]> {
    const { clock, config } = this.#context;
    const windowMs = 2 * announcePeriodMs(config.timers);
    const waitMs = this.#startedAtMs + windowMs - clock.now();
    if (waitMs > 0) await delay(clock, waitMs);
    const heard = [...this.#files.values()].filter(({ atMs }) => clock.now() - atMs <= windowMs);
    // Those of an earlier push count too, for the sake of a process that is away just now.
    const files = [this.#reloader.state.file, ...heard.map(({ file }) => file), ...(this.#current?.replaces ?? [])];
    return [...new Set(files)].slice(0, MAX_DIFFERENT_FILES);
  }

  #hear({ file, lastPush }: ProcessState): void {
    this.#files.set(file, { file, atMs: this.#context.clock.now() });
    const push = this.#current;
    if (push && lastPush < push.serial && push.replaces.includes(file)) this.#someoneLacksIt = true;
  }

  #adopt(push: ConfigPush | undefined): void {
    if (push && push.serial > (this.#current?.serial ?? 0)) this.#current = push;
  }

  #tick(): void {
    const { bus, bootId } = this.#context;
    if (this.#current && this.#someoneLacksIt && !this.#superseded) bus.publish(topics.config, bootId, this.#current);
    this.#someoneLacksIt = false;
    if (!this.#syncing && (!this.#loaded || this.#superseded)) void this.#sync();
  }

  /** The gateway's own file has changed since the push. */
  get #superseded(): boolean {
    return this.#current !== undefined && !this.#current.replaces.includes(this.#reloader.state.file);
  }

  async #sync(): Promise<void> {
    this.#syncing = true;
    try {
      this.#adopt(await readPush(this.#store));
      this.#loaded = true;
      this.#someoneLacksIt = true;
      const push = this.#current;
      if (!this.#superseded) return;
      await deletePush(this.#store);
      if (this.#current === push) this.#current = undefined;
      this.#context.log.info("dropped the pushed config, because the file has changed since");
    } catch (error) {
      this.#context.log.debug(`the pushed config waits for the store: ${messageOf(error)}`);
    } finally {
      this.#syncing = false;
    }
  }
}
