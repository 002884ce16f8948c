// One BFD session in asynchronous mode and the active role. Section numbers are those of RFC 5880.
import type { Random } from "../../support/random.ts";
import { DIAGNOSTIC, type Packet, type State } from "./packet.ts";

export interface SessionOptions {
  readonly discriminator: number;
  readonly intervalMs: number;
  readonly multiplier: number;
  readonly jitter: Pick<Random, "uniform">;
}

export type SessionEvent =
  | { readonly kind: "packet"; readonly packet: Packet }
  /** Needed at `dueAtMs`, and harmless at any other time. */
  | { readonly kind: "tick" }
  | { readonly kind: "stop" };

/** What the session shows of the cable. Only the failure of a session that was up is a cut. */
export type Verdict = "unknown" | "up" | "cut";

const NEVER = Number.POSITIVE_INFINITY;
/** The pace of a session that is not up (6.8.3). */
const SLOW_MS = 1000;
/** Time for a handshake at that pace. */
const HANDSHAKE_MS = 3 * SLOW_MS;

/** The state after a packet, by this end's state and then the peer's (6.8.6). */
const NEXT: Readonly<Record<Exclude<State, "admin-down">, Readonly<Record<State, State>>>> = {
  down: { "admin-down": "down", down: "init", init: "up", up: "down" },
  init: { "admin-down": "down", down: "init", init: "up", up: "up" },
  up: { "admin-down": "down", down: "down", init: "up", up: "up" },
};

export class Session {
  readonly #options: SessionOptions;
  #state: State = "down";
  #diagnostic: number = DIAGNOSTIC.none;
  #verdict: Verdict = "unknown";
  #polling = false;
  /** The peer's last packet. It is forgotten when the detection time passes without another. */
  #remote: Packet | undefined;
  #expiresAtMs = NEVER;
  #sentAtMs = Number.NEGATIVE_INFINITY;
  /** The share of the interval that passes before the next packet. */
  #jitter = 1;
  /** When this end last fell silent for so long that the peer may have given up. */
  #stalledAtMs = Number.NEGATIVE_INFINITY;
  /**
   * After a stall of this end, the session may fail with the cable intact. It counts as a cut if it is not up again by
   * this time.
   */
  #cutAtMs = NEVER;

  constructor(options: SessionOptions) {
    this.#options = options;
  }

  get state(): State {
    return this.#state;
  }

  get verdict(): Verdict {
    return this.#verdict;
  }

  get dueAtMs(): number {
    return Math.min(this.#sendAtMs, this.#expiresAtMs, this.#cutAtMs);
  }

  /** Returns the packets to send. */
  step(event: SessionEvent, nowMs: number): Packet[] {
    if (this.#state === "admin-down") return [];
    const before = this.#state;
    this.#allowForStall(nowMs);
    if (event.kind === "packet") this.#receive(event.packet, NEXT[before][event.packet.state], nowMs);
    else if (event.kind === "stop") this.#enter("admin-down", DIAGNOSTIC.adminDown);
    else if (nowMs >= this.#expiresAtMs) this.#expire();
    if (nowMs >= this.#cutAtMs) this.#judge("cut");

    const packets = event.kind === "packet" && event.packet.poll ? [this.#packet(true)] : [];
    if (this.#state !== before || nowMs >= this.#sendAtMs) packets.push(this.#transmit(nowMs));
    return packets;
  }

  get #desiredMinTxMs(): number {
    return Math.max(this.#options.intervalMs, this.#state === "up" ? 0 : SLOW_MS);
  }

  get #sendIntervalMs(): number {
    return Math.max(this.#desiredMinTxMs, (this.#remote?.requiredMinRxUs ?? 0) / 1000);
  }

  /** 6.8.7: a peer can ask for no periodic packets, in two ways. */
  get #sendAtMs(): number {
    const remote = this.#remote;
    const onDemand = remote?.demand && remote.state === "up" && this.#state === "up" && !this.#polling;
    if (this.#state === "admin-down" || remote?.requiredMinRxUs === 0 || onDemand) return NEVER;
    return this.#sentAtMs + this.#jitter * this.#sendIntervalMs;
  }

  #allowForStall(nowMs: number): void {
    const lateMs = nowMs - this.dueAtMs;
    if (this.#state !== "up" || lateMs <= 0) return;
    // This end was stalled, and the peer's packets are waiting in the socket. The session must not expire before they
    // are read.
    if (lateMs > this.#options.intervalMs) this.#expiresAtMs += lateMs;
    const silent = nowMs - this.#sentAtMs >= this.#options.multiplier * this.#sendIntervalMs;
    if (silent && this.#sendAtMs < NEVER) this.#stalledAtMs = nowMs;
  }

  #receive(packet: Packet, next: State, nowMs: number): void {
    this.#remote = packet;
    // 6.8.4
    this.#expiresAtMs = nowMs + packet.detectMult * Math.max(this.#options.intervalMs, packet.desiredMinTxUs / 1000);
    if (packet.final) this.#polling = false;

    if (packet.state === "admin-down") this.#judge("unknown");
    else if (next === "up") this.#judge("up");
    else if (this.#state === "up" && nowMs - this.#stalledAtMs < SLOW_MS) this.#judge("unknown", nowMs + HANDSHAKE_MS);
    else if (this.#state === "up") this.#judge("cut");

    if (next === this.#state) return;
    if (next === "down") this.#enter(next, DIAGNOSTIC.neighbourDown);
    else this.#enter(next, next === "up" ? DIAGNOSTIC.none : this.#diagnostic);
  }

  #expire(): void {
    this.#remote = undefined;
    this.#expiresAtMs = NEVER;
    if (this.#state === "up") this.#judge("cut");
    if (this.#state !== "down") this.#enter("down", DIAGNOSTIC.timeExpired);
  }

  #judge(verdict: Verdict, cutAtMs: number = NEVER): void {
    this.#verdict = verdict;
    this.#cutAtMs = cutAtMs;
  }

  #enter(state: State, diagnostic: number): void {
    const desiredMs = this.#desiredMinTxMs;
    this.#state = state;
    this.#diagnostic = diagnostic;
    // 6.8.3: a change of pace starts a poll sequence.
    this.#polling ||= this.#desiredMinTxMs !== desiredMs;
    if (state !== "admin-down") return;
    this.#expiresAtMs = NEVER;
    this.#judge("unknown");
  }

  #transmit(nowMs: number): Packet {
    const { multiplier, jitter } = this.#options;
    this.#sentAtMs = nowMs;
    // 6.8.7: 75% to 100% of the interval, or to 90% where one late packet would end the session.
    this.#jitter = 0.75 + (multiplier === 1 ? 0.15 : 0.25) * jitter.uniform();
    return this.#packet(false);
  }

  #packet(final: boolean): Packet {
    const { discriminator, intervalMs, multiplier } = this.#options;
    return {
      diagnostic: this.#diagnostic,
      state: this.#state,
      poll: this.#polling && !final,
      final,
      demand: false,
      detectMult: multiplier,
      myDiscriminator: discriminator,
      yourDiscriminator: this.#remote?.myDiscriminator ?? 0,
      desiredMinTxUs: 1000 * this.#desiredMinTxMs,
      requiredMinRxUs: 1000 * intervalMs,
    };
  }
}
