import type { Count } from "../../../dataplane/ruleset.ts";
import { RateWindow } from "./rate-window.ts";

/** Long enough to hold some packets of a slow stream, and short enough to follow a change of plan. */
const WINDOW_MS = 500;

interface Sender {
  readonly window: RateWindow;
  packets: number;
  lastAtMs: number;
}

/** What really arrives through the tunnel from each neighbour. */
export class Arrivals {
  readonly #senders = new Map<string, Sender>();

  /** `headerBytes` is what each packet has on the air besides what was counted. */
  add(counts: ReadonlyMap<string, Count>, headerBytes: number, nowMs: number): void {
    for (const [cell, { packets, bytes }] of counts) {
      const sender = this.#senders.get(cell) ?? {
        window: new RateWindow(WINDOW_MS),
        packets,
        lastAtMs: Number.NEGATIVE_INFINITY,
      };
      this.#senders.set(cell, sender);
      sender.window.add(bytes + packets * headerBytes, nowMs);
      if (packets > sender.packets) sender.lastAtMs = nowMs;
      sender.packets = packets;
    }
  }

  /** Call when counting pauses, so that the pause is not averaged into the next rates. */
  clear(): void {
    this.#senders.clear();
  }

  bpsFrom(cell: string): number | undefined {
    return this.#senders.get(cell)?.window.bps;
  }

  /** Nothing until two counts have been compared. */
  get totalBps(): number | undefined {
    let totalBps: number | undefined;
    for (const { window } of this.#senders.values()) {
      if (window.bps !== undefined) totalBps = (totalBps ?? 0) + window.bps;
    }
    return totalBps;
  }

  /** The time since a packet from this cell was last counted. */
  silenceMs(cell: string, nowMs: number): number {
    return nowMs - (this.#senders.get(cell)?.lastAtMs ?? Number.NEGATIVE_INFINITY);
  }
}
