// A drill's traffic: numbered UDP packets between a cell and the router, which take the tunnels as users' packets would.
import type { Socket } from "node:dgram";
import { bindUdp } from "../bus/udp-socket.ts";
import { type Cancel, type Clock, every } from "../support/clock.ts";
import type { Layout } from "./layout.ts";

const PROBE_BYTES = 4;
/** With all its headers. */
const PROBE_BITS = 8 * 96;
const INTERVAL_MS = { shortest: 2, longest: 20 } as const;
/** The first probe waits for the helpers and the radios to take up the plan. */
const HEAD_START_MS = 30;
const WINDOW = { fewest: 32, most: 64 } as const;
/** This many at each end of the window are not judged, because a probe by another helper may only be late. */
const REORDER_ALLOWANCE = 4;
const SILENCE_MS = 1000;

/** The share of a numbered series that arrives, from the gaps in the latest numbers. */
export class LossMeter {
  readonly #numbers: number[] = [];
  #heardAtMs: number;

  constructor(nowMs: number) {
    this.#heardAtMs = nowMs;
  }

  add(number: number, nowMs: number): void {
    this.#heardAtMs = nowMs;
    if (this.#numbers.push(number) > WINDOW.most) this.#numbers.shift();
  }

  /** Nothing until enough have come, or it is clear that none will. */
  shareArriving(nowMs: number): number | undefined {
    if (nowMs - this.#heardAtMs > SILENCE_MS) return 0;
    if (this.#numbers.length < WINDOW.fewest) return undefined;
    const judged = this.#numbers.toSorted((a, b) => a - b).slice(REORDER_ALLOWANCE, -REORDER_ALLOWANCE);
    return Math.min(1, judged.length / (judged.at(-1)! - judged[0]! + 1));
  }
}

/** One host's end of all its drills. Its socket is open only while there is one. */
export class Probes {
  readonly #clock: Clock;
  readonly #layout: () => Layout;
  readonly #drills = new Map<string, { readonly meter: LossMeter; intervalMs: number; cancel?: Cancel }>();
  #socket: Promise<Socket | undefined> | undefined;
  /** Never starts again, so that a receiver which has missed a drill's end sees no gap. */
  readonly #sent = new Map<string, number>();

  constructor(clock: Clock, layout: () => Layout) {
    this.#clock = clock;
    this.#layout = layout;
  }

  /** Starts or goes on with a drill with the host at this probe address. Probes take half of `rateBps` at most. */
  exchange(peer: string, rateBps: number): void {
    this.#socket ??= this.#open();
    const drill = this.#drills.get(peer) ?? { meter: new LossMeter(this.#clock.now()), intervalMs: 0 };
    this.#drills.set(peer, drill);
    const wantedMs = Math.ceil((2000 * PROBE_BITS) / rateBps);
    const intervalMs = rateBps > 0 ? Math.min(INTERVAL_MS.longest, Math.max(INTERVAL_MS.shortest, wantedMs)) : 0;
    if (intervalMs === drill.intervalMs) return;
    drill.cancel?.();
    drill.intervalMs = intervalMs;
    if (intervalMs > 0) drill.cancel = every(this.#clock, intervalMs, () => void this.#send(peer), HEAD_START_MS);
  }

  shareArrivingFrom(peer: string): number | undefined {
    return this.#drills.get(peer)?.meter.shareArriving(this.#clock.now());
  }

  end(peer: string): void {
    this.#drills.get(peer)?.cancel?.();
    if (!this.#drills.delete(peer) || this.#drills.size > 0) return;
    void this.#socket?.then((socket) => socket?.close());
    this.#socket = undefined;
  }

  endAll(): void {
    for (const peer of [...this.#drills.keys()]) this.end(peer);
  }

  get #port(): number {
    return this.#layout().port + 1;
  }

  /** With no socket nothing is sent and nothing arrives, which fails the drill. */
  async #open(): Promise<Socket | undefined> {
    const address = { host: this.#layout().probeAddress, port: this.#port };
    const socket = await bindUdp(address, "probes").catch(() => undefined);
    socket?.on("error", () => {});
    socket?.on("message", (probe, from) => {
      if (probe.length !== PROBE_BYTES) return;
      this.#drills.get(from.address)?.meter.add(probe.readUInt32BE(), this.#clock.now());
    });
    return socket;
  }

  async #send(peer: string): Promise<void> {
    const socket = await this.#socket;
    if (!this.#drills.has(peer)) return;
    const number = (this.#sent.get(peer) ?? 0) + 1;
    this.#sent.set(peer, number);
    const probe = Buffer.alloc(PROBE_BYTES);
    probe.writeUInt32BE(number % 2 ** 32);
    socket?.send(probe, this.#port, peer, () => {});
  }
}
