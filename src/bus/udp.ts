import type { RemoteInfo, Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { isIPv6 } from "node:net";
import { type Address, formatAddress } from "../support/address.ts";
import type { Cancel, Clock } from "../support/clock.ts";
import { InputError, messageOf } from "../support/errors.ts";
import type { Bus, Lane, Receiver, SubscribeOptions } from "./bus.ts";
import { EmbeddedBroker } from "./embedded.ts";
import { Framer, type Part } from "./udp-frame.ts";
import { bindUdp, seldom } from "./udp-socket.ts";

export interface UdpOptions {
  readonly listen: Address;
  /** Everything goes to each of these, and nothing is taken from anyone else. They may include `listen`. */
  readonly peers: readonly Address[];
  /** Signs each datagram. It does not encrypt. */
  readonly key: string | undefined;
  readonly clock: Clock;
  readonly warn: (complaint: string) => void;
}

/** About 15 Mbit/s to each peer, in bursts that no socket's buffer overflows with. */
const PACE = { parts: 8, everyMs: 5 };
/** About 9 MB. */
const MAX_WAITING_PARTS = 8192;

async function resolve({ host, port }: Address, family: 4 | 6): Promise<Address> {
  const found = await lookup(host, { family }).catch(() => undefined);
  if (found?.family !== family) {
    throw new InputError(
      `the peer ${host} has no IPv${family} address. Give one of the kind that this end listens on.`,
    );
  }
  // A URL spells an IPv6 address as a socket reports it.
  return { host: family === 4 ? found.address : new URL(`udp://[${found.address}]`).hostname.slice(1, -1), port };
}

/** A bus with no server, for the control link between neighbours. A publisher does not hear itself. */
export class UdpBus implements Bus {
  readonly #socket: Socket;
  readonly #peers: readonly Address[];
  readonly #clock: Clock;
  readonly #warn: UdpOptions["warn"];
  readonly #framer: Framer;
  readonly #arrivals = new EmbeddedBroker().connect();
  readonly #waiting: Part[] = [];
  readonly #flushes: (() => void)[] = [];
  #cancelPause: Cancel | undefined;

  static async open(options: UdpOptions): Promise<UdpBus> {
    const peers = await Promise.all(options.peers.map((peer) => resolve(peer, isIPv6(options.listen.host) ? 6 : 4)));
    return new UdpBus(await bindUdp(options.listen, "the control link"), { ...options, peers });
  }

  private constructor(socket: Socket, { peers, key, clock, warn }: UdpOptions) {
    this.#socket = socket;
    this.#peers = peers;
    this.#clock = clock;
    this.#warn = seldom(clock, warn);
    this.#framer = new Framer(key);
    socket.on("message", (datagram, from) => this.#receive(datagram, from));
    socket.on("error", (error) => this.#warn(`the control link cannot receive: ${error.message}`));
  }

  get connected(): boolean {
    return this.#arrivals.connected;
  }

  publish(subject: string, payload: Uint8Array, lane: Lane): void {
    if (!this.connected) return;
    const parts = this.#framer.split(subject, payload);
    if (lane === "urgent") this.#send(parts);
    else if (this.#waiting.length + parts.length <= MAX_WAITING_PARTS) this.#waiting.push(...parts);
    else this.#warn(`the control link is full, and dropped a message on ${subject}`);
    if (this.#cancelPause === undefined) this.#drain();
  }

  subscribe(subject: string, receiver: Receiver, options: SubscribeOptions): Cancel {
    return this.#arrivals.subscribe(subject, receiver, options);
  }

  async flush(): Promise<void> {
    if (this.#cancelPause !== undefined) await new Promise<void>((done) => this.#flushes.push(done));
  }

  async close(): Promise<void> {
    if (!this.connected) return;
    this.#cancelPause?.();
    this.#waiting.length = 0;
    this.#drain();
    this.#socket.close();
    await this.#arrivals.close();
  }

  #drain(): void {
    const parts = this.#waiting.splice(0, PACE.parts);
    this.#send(parts);
    this.#cancelPause = parts.length > 0 ? this.#clock.after(PACE.everyMs, () => this.#drain()) : undefined;
    if (parts.length === 0) for (const done of this.#flushes.splice(0)) done();
  }

  #send(parts: readonly Part[]): void {
    for (const datagram of parts.map((part) => this.#framer.seal(part, this.#clock.wallMs()))) {
      for (const { host, port } of this.#peers) {
        this.#socket.send(datagram, port, host, (error) => {
          if (error) this.#warn(`the control link cannot send: ${error.message}`);
        });
      }
    }
  }

  #receive(datagram: Buffer, { address, port }: RemoteInfo): void {
    try {
      if (!this.#peers.some((peer) => peer.host === address && peer.port === port)) {
        throw new InputError("the sender is not among this end's peers");
      }
      const message = this.#framer.open(datagram, this.#clock.wallMs());
      if (message) this.#arrivals.publish(message.subject, message.payload, "urgent");
    } catch (error) {
      this.#warn(`dropped a datagram from ${formatAddress({ host: address, port })}: ${messageOf(error)}`);
    }
  }
}
