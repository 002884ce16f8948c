import { Events, type NatsConnection, type Status, type Subscription } from "nats";
import type { Config } from "../config/config.ts";
import { withoutCredentials } from "../support/address.ts";
import type { Cancel } from "../support/clock.ts";
import { UnavailableError } from "../support/errors.ts";
import { LruCache } from "../support/lru-cache.ts";
import type { Bus, Lane, Receiver, SubscribeOptions } from "./bus.ts";
import { accessOptions, explainRefusal } from "./nats-options.ts";
import { connectNats, lastServerError } from "./nats-transport.ts";

export type BusSettings = Config["bus"];
/** Takes a line for the log, such as that a connection was lost or is back. */
export type OnNews = (message: string) => void;

export interface JetStreamAccess {
  /** The store's own connection. A server whose disk stalls stops reading from a client that writes to it. */
  connect(): Promise<NatsConnection>;
  readonly replicas: number;
}

/** The client's own wait of 2 s would outlast a recovery many times over. */
const RECONNECT = { maxReconnectAttempts: -1, reconnectTimeWait: 50, reconnectJitter: 20, reconnectJitterTLS: 50 };
/** Finds a server that hangs without closing its socket, in about a second and a half. */
const PING = { pingInterval: 500, maxPingOut: 2 };
const TIMEOUT_MS = 2000;
/** The server ends a subscription that it denies, and says nothing when the permissions are mended. */
const RESUBSCRIBE_MS = 2000;
const DENIAL_LOG_MS = 10_000;

async function open(settings: BusSettings, purpose: Lane | "store"): Promise<NatsConnection> {
  const access = accessOptions(settings);
  try {
    const name = `ris-backhaul ${purpose}`;
    return await connectNats({
      name,
      timeout: TIMEOUT_MS,
      ignoreAuthErrorAbort: true,
      ...access,
      ...RECONNECT,
      ...PING,
    });
  } catch (error) {
    const where = settings.servers.map(withoutCredentials).join(", ");
    throw new UnavailableError(`cannot connect to the bus at ${where}: ${explainRefusal(error)}.`);
  }
}

/** One connection for each lane, and one for the store once that is used. It reconnects for ever, to any server of the cluster. */
export class NatsBus implements Bus {
  readonly #connections: Readonly<Record<Lane, NatsConnection>>;
  readonly #up: Record<Lane, boolean> = { urgent: true, bulk: true };
  /** Of each bucket. Absent where the server has JetStream turned off. */
  readonly #replicas: number | undefined;
  readonly #settings: BusSettings;
  readonly #onNews: OnNews;
  /** When each denial may next be reported. */
  readonly #quietUntilMs = new LruCache<string, number>(1024);
  #storeConnection: Promise<NatsConnection> | undefined;
  #closed = false;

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
    this.#settings = settings;
    this.#onNews = onNews;
    // Read now, because the client forgets it whenever it reconnects.
    const { info } = connections.bulk;
    this.#replicas = info?.jetstream ? (settings.replicas ?? (info.cluster ? 3 : 1)) : undefined;
    void this.#follow("urgent", connections.urgent);
    void this.#follow("bulk", connections.bulk);
  }

  get connected(): boolean {
    return this.#up.urgent;
  }

  /** What the store is built on; nothing where the server has JetStream turned off. */
  get jetStream(): JetStreamAccess | undefined {
    return this.#replicas === undefined ? undefined : { connect: () => this.#connectStore(), replicas: this.#replicas };
  }

  publish(subject: string, payload: Uint8Array, lane: Lane): void {
    if (this.#up[lane]) this.#connections[lane].publish(subject, payload);
  }

  subscribe(subject: string, receiver: Receiver, { lane, queue }: SubscribeOptions): Cancel {
    const connection = this.#connections[lane];
    let subscription: Subscription | undefined;
    let retry: NodeJS.Timeout | undefined;
    const onError = (error: Error): void => {
      if (retry === undefined) this.#onNews(`cannot subscribe to ${subject}, and will keep trying: ${error.message}`);
      retry = setTimeout(open, RESUBSCRIBE_MS).unref();
    };
    function open(): void {
      if (connection.isClosed()) return;
      subscription = connection.subscribe(subject, {
        queue,
        callback: (error, message) => (error ? onError(error) : receiver(message.subject, message.data)),
      });
    }
    open();
    return () => {
      clearTimeout(retry);
      subscription?.unsubscribe();
    };
  }

  async flush(): Promise<void> {
    await Promise.all(Object.values(this.#connections).map((connection) => connection.flush()));
  }

  async close(): Promise<void> {
    if (this.#up.urgent && this.#up.bulk) await this.flush().catch(() => {});
    this.#up.urgent = false;
    this.#up.bulk = false;
    this.#closed = true;
    const store = await this.#storeConnection?.catch(() => undefined);
    await Promise.all([...Object.values(this.#connections), store].map((connection) => connection?.close()));
  }

  #connectStore(): Promise<NatsConnection> {
    if (this.#closed) return Promise.reject(new UnavailableError("the bus is closed"));
    this.#storeConnection ??= this.#openStore();
    return this.#storeConnection;
  }

  async #openStore(): Promise<NatsConnection> {
    try {
      const connection = await open(this.#settings, "store");
      void this.#follow("store", connection);
      return connection;
    } catch (error) {
      this.#storeConnection = undefined;
      throw error;
    }
  }

  async #follow(purpose: Lane | "store", connection: NatsConnection): Promise<void> {
    for await (const status of connection.status()) {
      if (status.type === Events.Error) this.#reportError(status, connection);
      // Those who use the store report its failures themselves.
      else if (purpose !== "store") this.#trackLane(purpose, status);
    }
    if (purpose !== "store") this.#up[purpose] = false;
  }

  #trackLane(lane: Lane, { type, data }: Status): void {
    if (type === Events.Disconnect) {
      this.#up[lane] = false;
      this.#onNews(`the ${lane} lane lost the bus at ${data}, and is reconnecting`);
    } else if (type === Events.Reconnect) {
      this.#up[lane] = true;
      this.#onNews(`the ${lane} lane is back on the bus at ${data}`);
    }
  }

  #reportError({ data, permissionContext: denied }: Status, connection: NatsConnection): void {
    if (denied === undefined) {
      this.#onNews(`the bus reports ${lastServerError(connection) ?? data}`);
      return;
    }
    const denial = `the bus denies this user a ${denied.operation} on ${denied.subject}. Check its permissions`;
    const nowMs = performance.now();
    if (nowMs < (this.#quietUntilMs.get(denial) ?? 0)) return;
    this.#quietUntilMs.set(denial, nowMs + DENIAL_LOG_MS);
    this.#onNews(denial);
  }
}
