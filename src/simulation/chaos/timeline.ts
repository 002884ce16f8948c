import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import type { Incident } from "../../model/incident.ts";
import { totalBps } from "../../model/plan.ts";
import { survivability } from "../../radio/problem.ts";
import type { Cancel } from "../../support/clock.ts";

export interface Entry {
  readonly atMs: number;
  /** `step` is what the runner did, `system` what the system said, and `check` a verdict. */
  readonly source: "step" | "system" | "check";
  readonly text: string;
}

const MAX_ENTRIES = 10_000;

function describe({ cell, stage, helpers, demandBps, ris, repairedAtMs }: Incident): string {
  if (stage !== "recovering" && stage !== "recovered") return `${cell} ${stage}`;
  const percent = (100 * survivability(totalBps(helpers), demandBps)).toFixed(0);
  const through = [...helpers.map(({ helper }) => helper), ...(ris ? [ris] : [])].join(", ") || "nobody";
  return `${cell} ${stage}: granted ${percent}% through ${through}${repairedAtMs ? "; waits to restore" : ""}`;
}

/** What happened in one run: the runner's own notes, and what the leader says on the bus. */
export class Timeline {
  readonly entries: Entry[] = [];
  /** The cells whose plans are ready. */
  readonly armed = new Set<string>();
  readonly #context: Context;
  readonly #cancels: Cancel[];
  readonly #lastSaid = new Map<string, string>();
  #startedAtMs: number | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#cancels = [
      context.bus.subscribe(topics.status, "*", ({ armed, incident }, cell) => {
        if (armed) this.armed.add(cell);
        if (incident) this.#heard(cell, describe(incident));
      }),
      context.bus.subscribe(topics.leader, "*", ({ epoch }, id) =>
        this.#heard(` ${id}`, `a leader has epoch ${epoch.counter}`),
      ),
    ];
  }

  get nowMs(): number {
    return this.#context.clock.now() - (this.#startedAtMs ?? this.#context.clock.now());
  }

  start(): void {
    this.#startedAtMs = this.#context.clock.now();
  }

  note(source: Entry["source"], text: string): void {
    if (this.entries.push({ atMs: this.nowMs, source, text }) > MAX_ENTRIES) this.entries.shift();
  }

  close(): void {
    for (const cancel of this.#cancels) cancel();
  }

  #heard(speaker: string, text: string): void {
    if (this.#lastSaid.get(speaker) !== text && this.#startedAtMs !== undefined) this.note("system", text);
    this.#lastSaid.set(speaker, text);
  }
}
