import type { Context } from "../../bus/context.ts";
import type { Incident } from "../../model/incident.ts";
import { writeIncident } from "../../store/records.ts";
import type { Store } from "../../store/store.ts";
import { messageOf } from "../../support/errors.ts";

const MAX_UNWRITTEN = 20_000;

/**
 * Writes incidents to the store in the background, so that no recovery waits for a disk. The newest record of each
 * incident stays in memory until the store has it.
 */
export class Journal {
  readonly #store: Store;
  readonly #log: Context["log"];
  readonly #unwritten = new Map<string, Incident>();
  #writing: Promise<void> | undefined;

  constructor(store: Store, log: Context["log"]) {
    this.#store = store;
    this.#log = log;
  }

  get backlog(): number {
    return this.#unwritten.size;
  }

  record(incident: Incident): void {
    this.#unwritten.set(incident.id, incident);
    if (this.#unwritten.size <= MAX_UNWRITTEN) return;
    const oldest = this.#unwritten.values().next().value!;
    this.#unwritten.delete(oldest.id);
    this.#log.error({ incident: oldest }, "the store has been away too long, so this incident is kept here alone");
  }

  /** Writes until nothing is left or the store fails. What is left then goes with the next call. */
  flush(): Promise<void> {
    this.#writing ??= this.#write().finally(() => {
      this.#writing = undefined;
    });
    return this.#writing;
  }

  async #write(): Promise<void> {
    try {
      for (const [id, incident] of [...this.#unwritten]) {
        await writeIncident(this.#store, incident);
        if (this.#unwritten.get(id) === incident) this.#unwritten.delete(id);
      }
    } catch (error) {
      this.#log.debug(`${this.backlog} incidents wait to be written: ${messageOf(error)}`);
    }
  }
}
