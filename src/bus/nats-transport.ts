// The NATS client's socket handling, changed where it would slow a reconnect. The client has no options for this, so
// we extend its transport, which is not public. test/bus/reconnect.test.ts fails if an upgrade breaks that.
import { connect, isIP, type Socket } from "node:net";
import type { ConnectionOptions, NatsConnection } from "nats";
import { NatsConnectionImpl, setTransportFactory } from "nats/lib/nats-base-client/internal_mod.js";
import { NodeTransport } from "nats/lib/src/node_transport.js";

interface Server {
  readonly hostname: string;
  readonly port: number;
}

/** Just short of the client's own timeout, so that ours fires first and the error names the cause. */
const DIAL_TIMEOUT_MS = 1800;
/** How long a reconnect waits for one server before it tries the next as well. */
const HEAD_START_MS = 20;

interface Dial {
  readonly socket: Socket;
  readonly connected: Promise<Socket>;
  /** Hands the socket over to the client. The dialler no longer closes it. */
  claim(): void;
}

/**
 * Opens the sockets of one NATS connection. The client tries its servers in turn, so each unreachable address that a
 * cluster advertises would cost a reconnect a whole timeout. Here a slow dial goes on in the background, and the client
 * gets its socket when it next comes round to that server.
 */
class Dialler {
  /** The first connection waits for each server in full, because the client forgets one that fails then. */
  reconnecting = false;
  readonly #dials = new Map<string, Dial>();

  async dial(server: Server): Promise<Socket> {
    const key = `${server.hostname} ${server.port}`;
    const earlier = this.#dials.get(key);
    const dial = earlier ?? this.#start(key, server);
    const socket = await (this.reconnecting ? within(earlier ? 0 : HEAD_START_MS, dial.connected) : dial.connected);
    dial.claim();
    this.abandonAll();
    return socket;
  }

  abandonAll(): void {
    for (const { socket } of this.#dials.values()) socket.destroy();
  }

  #start(key: string, { hostname, port }: Server): Dial {
    // The system resolves the name, with its hosts file and search domains.
    const socket = connect({ host: hostname, port, noDelay: true });
    const timeout = Object.assign(new Error("no answer"), { code: "TIMEOUT" });
    const timer = setTimeout(() => socket.destroy(timeout), DIAL_TIMEOUT_MS);
    const forget = (): void => {
      clearTimeout(timer);
      socket.off("close", forget);
      this.#dials.delete(key);
    };
    socket.on("close", forget);
    const connected = new Promise<Socket>((resolve, reject) => {
      socket.once("connect", () => resolve(socket));
      socket.on("error", reject);
      socket.once("close", () => reject(new Error("the connection closed")));
    });
    const dial = { socket, connected, claim: forget };
    this.#dials.set(key, dial);
    return dial;
  }
}

function within<T>(timeoutMs: number, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("still connecting")), timeoutMs);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

class Transport extends NodeTransport {
  override connect(server: Server & { tlsName: string }, options: ConnectionOptions): Promise<void> {
    // The client sets the name for TLS only where it has resolved the host itself.
    const tlsName = server.tlsName || (isIP(server.hostname) ? "" : server.hostname);
    return super.connect({ ...server, tlsName }, options);
  }

  override dial(server: Server): Promise<Socket> {
    const { dialler } = this.options as { dialler?: Dialler };
    // The transport is set for the whole process, so it may be serving a connection that is not ours.
    return dialler ? dialler.dial(server) : super.dial(server);
  }

  /** The client would leave open the socket of a server that accepted it and never spoke. */
  override close(error?: Error): Promise<void> {
    if (!this.connected) this.socket?.destroy();
    return super.close(error);
  }

  /** The client would first wait for its writes to drain. To a server that hangs, they never do. */
  override disconnect(): void {
    this.socket?.destroy();
  }
}

/** As the client's own `connect`. */
export async function connectNats(options: ConnectionOptions): Promise<NatsConnection> {
  // With no `dnsResolveFn`. The client's own ignores search domains, and so sends a short name to outside DNS.
  setTransportFactory({ factory: () => new Transport() });
  const dialler = new Dialler();
  const connection = await NatsConnectionImpl.connect({ ...options, dialler } as ConnectionOptions);
  dialler.reconnecting = true;
  void connection.closed().then(() => dialler.abandonAll());
  return connection;
}

/** The server's own words for its last error, of which a status event has only the kind. */
export function lastServerError(connection: NatsConnection): string | undefined {
  return (connection as NatsConnectionImpl).protocol.lastError?.message;
}
