import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { linkRepeatMs } from "../../config/config.ts";
import type { Cancel } from "../../support/clock.ts";

/** When every cell falls silent at once, the bus is blamed for this long before the cells are. */
const TOTAL_SILENCE_MS = 10_000;

/** Whether what a detector hears is current and complete enough to judge cells by. */
export class Hearing {
  readonly #context: Context;
  #listenedAtMs: number;
  #currentFromMs = 0;
  #stopAwaitingEcho: Cancel | undefined;
  #last: { readonly cell: string; readonly atMs: number } | undefined;
  #heardSeveral = false;

  constructor(context: Context) {
    this.#context = context;
    this.#listenedAtMs = context.clock.now();
  }

  /** False after a sleep, until the backlog is read: an "up" from before a cut would outvote the other detectors. */
  get current(): boolean {
    const nowMs = this.#context.clock.now();
    return !this.#slept(nowMs) && nowMs >= this.#currentFromMs;
  }

  /** No cell is heard, as when a server hangs. That must cost no running recovery its grant. */
  get allSilent(): boolean {
    const { clock, config } = this.#context;
    if (!this.#heardSeveral || config.policy.silenceIsCut) return false;
    const forMs = clock.now() - this.#last!.atMs;
    return forMs > config.timers.unreachableMs / 2 && forMs < TOTAL_SILENCE_MS;
  }

  heard(cell: string): void {
    this.#heardSeveral ||= this.#last !== undefined && this.#last.cell !== cell;
    this.#last = { cell, atMs: this.#context.clock.now() };
  }

  /** Call at each tick on the bus. Returns the time since the last call. */
  listen(): number {
    const { bootId, clock, bus } = this.#context;
    const nowMs = clock.now();
    if (this.#slept(nowMs)) this.#awaitEcho();
    if (this.#stopAwaitingEcho) bus.publish(topics.links, bootId, { cells: [] });
    const gapMs = nowMs - this.#listenedAtMs;
    this.#listenedAtMs = nowMs;
    return gapMs;
  }

  /** Long enough for the coordinators to have dropped our votes, and gone on without them. */
  #slept(nowMs: number): boolean {
    return nowMs - this.#listenedAtMs > Math.max(100, 2 * linkRepeatMs(this.#context.config.timers));
  }

  /** Our own message comes back behind all that was waiting. A backlog may also be lost, so each cell gets a turn. */
  #awaitEcho(): void {
    const { bootId, clock, config, bus } = this.#context;
    this.#stopAwaitingEcho?.();
    this.#currentFromMs = Number.POSITIVE_INFINITY;
    this.#stopAwaitingEcho = bus.subscribe(topics.links, bootId, () => {
      this.#stopAwaitingEcho?.();
      this.#stopAwaitingEcho = undefined;
      this.#currentFromMs = clock.now() + (config.timers.missLimit + 1) * config.timers.heartbeatMs;
    });
  }
}
