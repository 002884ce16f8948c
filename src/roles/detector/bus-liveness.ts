import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { linkRepeatMs } from "../../config/config.ts";
import type { Cancel } from "../../support/clock.ts";

/**
 * When every cell falls silent at once, that counts as an outage of the bus for this long, and only then against the
 * cells.
 */
const TOTAL_SILENCE_MS = 10_000;

/** Tells whether the messages that a detector receives are recent and complete enough to judge cells by. */
export class BusLiveness {
  readonly #context: Context;
  #tickedAtMs: number;
  #currentFromMs = 0;
  #stopAwaitingEcho: Cancel | undefined;
  #lastHeartbeat: { readonly cell: string; readonly atMs: number } | undefined;
  #heardSeveralCells = false;

  constructor(context: Context) {
    this.#context = context;
    this.#tickedAtMs = context.clock.now();
  }

  /**
   * False after a stall, until the messages that queued up have been read. Publishing an "up" from before a cut would
   * outvote the other detectors.
   */
  get current(): boolean {
    const nowMs = this.#context.clock.now();
    return !this.#hasStalled(nowMs) && nowMs >= this.#currentFromMs;
  }

  /** No cell is heard at all, as when a NATS server hangs. Calling them unreachable would end the running grants. */
  get allSilent(): boolean {
    const { clock, config } = this.#context;
    if (!this.#heardSeveralCells || config.policy.silenceIsCut) return false;
    const forMs = clock.now() - this.#lastHeartbeat!.atMs;
    return forMs > config.timers.unreachableMs / 2 && forMs < TOTAL_SILENCE_MS;
  }

  onHeartbeat(cell: string): void {
    this.#heardSeveralCells ||= this.#lastHeartbeat !== undefined && this.#lastHeartbeat.cell !== cell;
    this.#lastHeartbeat = { cell, atMs: this.#context.clock.now() };
  }

  /** Call at each tick while the bus is connected. Returns the time since the last call. */
  tick(): number {
    const { bootId, clock, bus } = this.#context;
    const nowMs = clock.now();
    if (this.#hasStalled(nowMs)) this.#awaitEcho();
    if (this.#stopAwaitingEcho) bus.publish(topics.links, bootId, { cells: [] });
    const gapMs = nowMs - this.#tickedAtMs;
    this.#tickedAtMs = nowMs;
    return gapMs;
  }

  /** Whether the ticks have stopped for so long that the coordinators may have dropped this detector's votes. */
  #hasStalled(nowMs: number): boolean {
    return nowMs - this.#tickedAtMs > Math.max(100, 2 * linkRepeatMs(this.#context.config.timers));
  }

  /**
   * Waits for a message of our own, which arrives after everything that queued up during the stall. The server may have
   * dropped that backlog, so every cell then gets the time to send new heartbeats.
   */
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
