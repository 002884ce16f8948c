import { connect } from "node:net";
import { type Client, connectivityState, type ServiceError, status } from "@grpc/grpc-js";
import type { Address } from "../support/address.ts";

/** Shorter than TCP's first retry, so that each probe is one packet, and a network that is back is seen at once. */
const PROBE_TIMEOUT_MS = 500;
/** Time for a new channel to finish its handshakes before it is judged. */
const MIN_CHANNEL_AGE_MS = 2000;
/** One late answer is more likely a busy host or a slow board, and a new channel would only add its handshakes. */
const SILENT_AFTER_CALLS = 2;

function acceptsConnections(address: Address): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ ...address, timeout: PROBE_TIMEOUT_MS }).unref();
    const end = (accepted: boolean): void => {
      socket.destroy();
      resolve(accepted);
    };
    socket.once("connect", () => end(true));
    socket.once("timeout", () => end(false));
    socket.once("error", () => end(false));
  });
}

/**
 * The gRPC channel to one controller, replaced when it stays silent although the controller can be reached.
 *
 * After a loss of packets, TCP waits about as long again before it retries, on an open connection and on a new one.
 * gRPC's keepalive would end only the first kind, and most servers hang up on a client that pings often enough.
 */
export class ControllerConnection {
  readonly #address: Address;
  readonly #open: () => Client;
  #channel: Client;
  #openedAtMs = performance.now();
  /** Calls in a row that got no answer. */
  #unanswered = 0;
  #probing = false;

  constructor(address: Address, open: () => Client) {
    this.#address = address;
    this.#open = open;
    this.#channel = open();
  }

  get channel(): Client {
    return this.#channel;
  }

  /** Takes note of how a call on `channel` ended. */
  callEnded(channel: Client, error: ServiceError | null): void {
    if (channel !== this.#channel) return;
    const state = channel.getChannel().getConnectivityState(false);
    const answered = !error || (error.code !== status.DEADLINE_EXCEEDED && state === connectivityState.READY);
    this.#unanswered = answered ? 0 : this.#unanswered + 1;
    const settled = performance.now() - this.#openedAtMs >= MIN_CHANNEL_AGE_MS;
    if (this.#silent && settled && !this.#probing) void this.#replaceIfReachable();
  }

  close(): void {
    this.#channel.close();
  }

  get #silent(): boolean {
    return this.#unanswered >= SILENT_AFTER_CALLS;
  }

  get #closed(): boolean {
    return this.#channel.getChannel().getConnectivityState(false) === connectivityState.SHUTDOWN;
  }

  async #replaceIfReachable(): Promise<void> {
    this.#probing = true;
    const reachable = !this.#closed && (await acceptsConnections(this.#address));
    this.#probing = false;
    if (!reachable || !this.#silent || this.#closed) return;
    this.#channel.close();
    this.#channel = this.#open();
    this.#openedAtMs = performance.now();
    // Connects now, so that the handshakes do not come out of the next call's deadline.
    this.#channel.getChannel().getConnectivityState(true);
  }
}
