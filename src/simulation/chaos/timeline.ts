import type { Context } from "../../bus/context.ts";
import type { CellStatus } from "../../bus/messages/status.ts";
import { topics } from "../../bus/topics.ts";
import { staleMs } from "../../config/config.ts";
import { deliveredShare, demandOf, grantedShare, type Incident } from "../../model/incident.ts";
import type { Cancel } from "../../support/clock.ts";

export interface Entry {
  readonly atMs: number;
  /** `step` is what the runner did, `system` what the system said, and `check` a verdict. */
  readonly source: "step" | "system" | "check";
  readonly text: string;
}

const MAX_ENTRIES = 10_000;

const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;

function trafficOf(incident: Incident): string {
  const { up, down } = demandOf(incident);
  if (up + down === 0) return "it has no demand";
  const through = [...incident.helpers.map(({ helper }) => helper), incident.ris].filter(Boolean).join(", ");
  const granted = incident.helpers.length > 0 ? `${percent(grantedShare(incident))} through ${through}` : "nothing";
  const delivered = deliveredShare(incident);
  return `granted ${granted}${delivered === undefined ? "" : `; delivers ${percent(delivered)}`}`;
}

function describe(incident: Incident): string {
  const { cell, stage, repairedAtMs } = incident;
  if (stage !== "recovering" && stage !== "recovered") return `${cell} ${stage}`;
  return `${cell} ${stage}: ${trafficOf(incident)}${repairedAtMs ? "; waits to restore" : ""}`;
}

/** What happened in one run: the runner's own notes, and what the leader says on the bus. */
export class Timeline {
  readonly entries: Entry[] = [];
  readonly #statuses = new Map<string, { readonly status: CellStatus; readonly atMs: number }>();
  readonly #context: Context;
  readonly #cancels: Cancel[];
  readonly #lastSaid = new Map<string, string>();
  #startedAtMs: number | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#cancels = [
      context.bus.subscribe(topics.status, "*", (status, cell) => {
        this.#statuses.set(cell, { status, atMs: context.clock.now() });
        if (status.incident) this.#heard(cell, describe(status.incident));
      }),
      context.bus.subscribe(topics.leader, "*", ({ epoch }, id) =>
        this.#heard(` ${id}`, `a leader has epoch ${epoch.counter}`),
      ),
    ];
  }

  get nowMs(): number {
    return this.#context.clock.now() - (this.#startedAtMs ?? this.#context.clock.now());
  }

  /** What the leader last said of a cell, unless that has gone stale. */
  statusOf(cell: string): CellStatus | undefined {
    const { clock, config } = this.#context;
    const known = this.#statuses.get(cell);
    return known && clock.now() - known.atMs <= staleMs(config.timers) ? known.status : undefined;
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
