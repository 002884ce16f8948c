import { hostname } from "node:os";
import { Gauge } from "prom-client";
import { type Context, everyAsConfigured } from "../../bus/context.ts";
import type { ConfigPush, ProcessState } from "../../bus/messages/process.ts";
import { topics } from "../../bus/topics.ts";
import { changedSections, configDigest, pushableDigest, withoutRestart, withPushed } from "../../config/changes.ts";
import { checkWhole } from "../../config/checks.ts";
import type { Config, Timers } from "../../config/config.ts";
import { readOnThread } from "../../config/reader-thread.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { KeyError } from "../../support/schema-issue.ts";
import { SerialQueue } from "../../support/serial-queue.ts";
import type { Host } from "../host.ts";
import type { ConfigFile } from "./config-file.ts";

export interface ReloadOptions {
  readonly file: Pick<ConfigFile, "read" | "watch">;
  /** Those of `run`, or one of "cell", "router" and "simulator". */
  readonly roles: readonly string[];
  /** The cell whose agent this process is. */
  readonly cell?: string;
  /** Lays the command's flags over a config. */
  withFlags(config: Config): Config;
}

export function announcePeriodMs({ repeatMs }: Timers): number {
  return 2 * repeatMs;
}

/** Where the config in effect comes from. */
interface Sources {
  readonly file: Config;
  readonly pushed?: Config;
}

/** Keeps one process's config in step with its file and with pushed configs, and tells the cluster which it holds. */
export class Reloader {
  readonly options: ReloadOptions;
  readonly #host: Host;
  readonly #context: Context;
  readonly #changes = new SerialQueue("reloading the config");
  #sources: Sources;
  #state: ProcessState;
  #fileReadWaits = false;
  #stopped = false;

  constructor(host: Host, options: ReloadOptions) {
    const { context } = host;
    const { config } = context;
    this.options = options;
    this.#host = host;
    this.#context = context;
    this.#sources = { file: config };
    this.#state = {
      roles: options.roles,
      host: hostname().slice(0, 128),
      config: configDigest(config),
      file: pushableDigest(config),
      pushed: false,
      lastPush: 0,
      needsRestart: [],
    };
    this.#addMetrics();
  }

  get state(): ProcessState {
    return this.#state;
  }

  /** Call it once the process's services are running, so that all of them hear of each change. */
  start(): void {
    const context = this.#context;
    this.options.file.watch(context.clock, () => this.#reloadFile());
    context.bus.subscribe(topics.config, "*", (push) => this.#receive(push));
    const periodOf = ({ timers }: Config): number => announcePeriodMs(timers);
    everyAsConfigured(context, periodOf, () => this.#announce(), 0);
    context.onStop(() => {
      this.#stopped = true;
    });
  }

  /** Throws an `InputError` if this process could not take the pushed config. */
  checkPushed(pushed: Config): void {
    this.#resolve({ ...this.#sources, pushed });
  }

  /** Takes a push that this process has read already. */
  takePushed(serial: number, pushed: Config): Promise<void> {
    this.#state = { ...this.#state, lastPush: serial };
    return this.#change("push", async () => ({ ...this.#sources, pushed }));
  }

  #reloadFile(): void {
    if (this.#fileReadWaits) return;
    this.#fileReadWaits = true;
    void this.#change("file", async () => {
      this.#fileReadWaits = false;
      const file = this.options.withFlags(await this.options.file.read());
      return pushableDigest(file) === this.#state.file ? { ...this.#sources, file } : { file };
    });
  }

  #receive({ serial, replaces, json }: ConfigPush): void {
    if (serial <= this.#state.lastPush || !replaces.includes(this.#state.file)) return;
    this.#state = { ...this.#state, lastPush: serial };
    void this.#change("push", async () => {
      const reading = await readOnThread({ text: json });
      if ("refusal" in reading) throw new InputError(reading.refusal);
      return { ...this.#sources, pushed: reading.config };
    });
  }

  /** One at a time. Whatever goes wrong, the config in effect stays. */
  async #change(cause: "file" | "push", load: () => Promise<Sources>): Promise<void> {
    try {
      await this.#changes.take(async () => this.#apply(cause, await load()));
    } catch (error) {
      const refusal = messageOf(error);
      this.#state = { ...this.#state, refusal: refusal.slice(0, 1024) };
      this.#context.log.error({ cause, config: this.#state.config }, `refused a config, and kept the old: ${refusal}`);
    }
    this.#announce();
  }

  #resolve({ file, pushed }: Sources): ReturnType<typeof withoutRestart> {
    const { roles, cell } = this.options;
    const resolved = withoutRestart(this.#context.config, pushed ? withPushed(file, pushed) : file, roles);
    if (cell !== undefined && !resolved.config.cells.has(cell)) {
      throw new InputError(`it has no cell "${cell}". To retire the cell, stop this agent.`);
    }
    try {
      checkWhole(resolved.config);
    } catch (error) {
      if (!(error instanceof KeyError)) throw error;
      throw new InputError(`together with the keys that this process keeps, ${error.message}.`);
    }
    return resolved;
  }

  #apply(cause: string, sources: Sources): void {
    if (this.#stopped) return;
    const { log } = this.#context;
    const { config, needsRestart } = this.#resolve(sources);
    const changed = changedSections(this.#context.config, config);
    this.#sources = sources;
    this.#state = {
      ...this.#state,
      config: configDigest(config),
      file: pushableDigest(sources.file),
      pushed: sources.pushed !== undefined,
      refusal: undefined,
      needsRestart,
    };
    if (changed.length > 0) this.#host.reconfigure(config);
    const news = changed.length > 0 ? "changed the config" : "the config is unchanged";
    log.info({ cause, config: this.#state.config, changed }, news);
    if (needsRestart.length > 0) log.warn({ keys: needsRestart }, `restart to change ${needsRestart.join(", ")}`);
  }

  #announce(): void {
    const { bus, bootId } = this.#context;
    if (!this.#stopped) bus.publish(topics.process, this.options.cell ?? bootId, this.#state);
  }

  #addMetrics(): void {
    const registers = [this.#context.metrics];
    const state = (): ProcessState => this.#state;
    new Gauge({
      name: "backhaul_config_info",
      help: "1, with the digest of the config that this process holds.",
      labelNames: ["digest"],
      registers,
      collect() {
        this.reset();
        this.set({ digest: state().config }, 1);
      },
    });
    new Gauge({
      name: "backhaul_config_refused",
      help: "1 while this process keeps an old config, because it refused the latest.",
      registers,
      collect() {
        this.set(Number(state().refusal !== undefined));
      },
    });
    new Gauge({
      name: "backhaul_config_restart_needed",
      help: "1 while its file has a change that this process can take only by restarting.",
      registers,
      collect() {
        this.set(Number(state().needsRestart.length > 0));
      },
    });
  }
}
