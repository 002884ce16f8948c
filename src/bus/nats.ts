import type { Socket } from "node:net";
import { connect, DebugEvents, Events, type NatsConnection } from "nats";
import type { Config } from "../config/config.ts";
import { withoutCredentials } from "../support/address.ts";
import type { Cancel } from "../support/clock.ts";
import { UnavailableError } from "../support/errors.ts";
import type { Bus, Lane, Receiver, SubscribeOptions } from "./bus.ts";
import { accessOptions, explainRefusal } from "./nats-options.ts";

export type BusSettings = Config["bus"];
export type OnNews = (message: string) => void;

/** The client's own wait of 2 s would outlast a recovery many times over. */
const RECONNECT = { maxReconnectAttempts: -1, reconnectTimeWait: 50, reconnectJitter: 20, reconnectJitterTLS: 50 };
/** Finds a server that hangs without closing its socket, in about a second and a half. */
const PING = { pingInterval: 500, maxPingOut: 2 };
const TIMEOUT_MS = 2000;

async function open(settings: BusSettings, lane: Lane): Promise<NatsConnection> {
  const access = accessOptions(settings);
  try {
    const name = `ris-backhaul ${lane}`;
    return await connect({ name, timeout: TIMEOUT_MS, ignoreAuthErrorAbort: true, ...access, ...RECONNECT, ...PING });
  } catch (error) {
    const where = settings.servers.map(withoutCredentials).join(", ");
    throw new UnavailableError(`cannot connect to the bus at ${where}: ${explainRefusal(error)}.`);
  }
}

/**
 * Before the client leaves a server that no longer answers, it waits for its writes to drain. Once the socket is full
 * they never do, and all that is published piles up behind them. It has no public way to drop the socket.
 */
function dropSocket(connection: NatsConnection): void {
  (connection as { protocol?: { transport?: { socket?: Socket } } }).protocol?.transport?.socket?.destroy();
}

/** One connection for each lane. It reconnects for ever, to any server of the cluster. */
export class NatsBus implements Bus {
  readonly #connections: Readonly<Record<Lane, NatsConnection>>;
  readonly #up: Record<Lane, boolean> = { urgent: true, bulk: true };
  /** Of each bucket. Absent where the server has JetStream turned off. */
  readonly #replicas: number | undefined;

  static async connect(settings: BusSettings, onNews: OnNews = () => {}): Promise<NatsBus> {
    const urgent = await open(settings, "urgent");
    try {
      return new NatsBus({ urgent, bulk: await open(settings, "bulk") }, settings, onNews);
    } catch (error) {
      await urgent.close();
      throw error;
    }
  }

  private constructor(connections: Record<Lane, NatsConnection>, settings: BusSettings, onNews: OnNews) {
    this.#connections = connections;
    // Read now, because the client forgets it whenever it reconnects.
    const { info } = connections.bulk;
    this.#replicas = info?.jetstream ? (settings.replicas ?? (info.cluster ? 3 : 1)) : undefined;
    void this.#follow("urgent", onNews);
    void this.#follow("bulk", onNews);
  }

  get connected(): boolean {
    return this.#up.urgent;
  }

  /** What the store is built on; nothing where the server has JetStream turned off. */
  get jetStream(): { readonly connection: NatsConnection; readonly replicas: number } | undefined {
    return this.#replicas === undefined ? undefined : { connection: this.#connections.bulk, replicas: this.#replicas };
  }

  publish(subject: string, payload: Uint8Array, lane: Lane): void {
    if (this.#up[lane]) this.#connections[lane].publish(subject, payload);
  }

  subscribe(subject: string, receiver: Receiver, { lane, queue }: SubscribeOptions): Cancel {
    const connection = this.#connections[lane];
    if (connection.isClosed()) return () => {};
    const subscription = connection.subscribe(subject, {
      queue,
      callback: (error, message) => {
        if (error === null) receiver(message.subject, message.data);
      },
    });
    return () => subscription.unsubscribe();
  }

  async flush(): Promise<void> {
    await Promise.all(Object.values(this.#connections).map((connection) => connection.flush()));
  }

  async close(): Promise<void> {
    if (this.#up.urgent && this.#up.bulk) await this.flush().catch(() => {});
    this.#up.urgent = this.#up.bulk = false;
    await Promise.all(Object.values(this.#connections).map((connection) => connection.close()));
  }

  async #follow(lane: Lane, onNews: OnNews): Promise<void> {
    for await (const { type, data, permissionContext: denied } of this.#connections[lane].status()) {
      if (type === DebugEvents.StaleConnection) dropSocket(this.#connections[lane]);
      if (type === Events.Disconnect || type === Events.Reconnect) this.#up[lane] = type === Events.Reconnect;
      if (type === Events.Disconnect) onNews(`the ${lane} lane lost the bus at ${data}, and is reconnecting`);
      if (type === Events.Reconnect) onNews(`the ${lane} lane is back on the bus at ${data}`);
      if (denied) onNews(`the bus denies this user a ${denied.operation} on ${denied.subject}. Check its permissions`);
      else if (type === Events.Error) onNews(`the bus reports ${data}`);
    }
    this.#up[lane] = false;
  }
}
