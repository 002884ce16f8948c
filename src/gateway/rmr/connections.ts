// RMR's TCP connections. Messages flow both ways on each, whichever side opened it.
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import type { Context } from "../../bus/context.ts";
import { type Address, formatAddress, parseAddress } from "../../support/address.ts";
import { messageOf, UnavailableError } from "../../support/errors.ts";
import { TokenBucket } from "../../support/token-bucket.ts";
import { ConnectionLimit } from "./connection-limit.ts";
import { Framer, MAX_FRAME_BYTES, type RmrMessage } from "./frame.ts";

/** The limit for each listener, and again for the connections that we open. */
const MAX_CONNECTIONS = 64;
const DIAL_MS = 1000;
const KEEP_ALIVE = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 };
/** Beyond this many frames a second, TCP holds the senders back, so that the event loop stays free for a cut. */
const FRAMES_PER_SECOND = 5000;
const BYTES_PER_FRAME = 2048;
const PAUSE_MS = 50;

export interface Receiver {
  onMessage(message: RmrMessage, socket: Socket): void;
  onRefusal(cause: string): void;
}

/** Says whether the frame was taken. A peer that has stopped reading is given up. */
export function write(socket: Socket, frame: Buffer): boolean {
  if (socket.writableLength > MAX_FRAME_BYTES) socket.destroy();
  if (!socket.writable) return false;
  socket.write(frame);
  return true;
}

export class Connections {
  readonly #context: Context;
  readonly #receiver: Receiver;
  readonly #bucket: TokenBucket;
  readonly #sockets = new Set<Socket>();
  readonly #dialled = new Map<string, Promise<Socket | undefined>>();
  readonly #outward = new ConnectionLimit(MAX_CONNECTIONS);
  #stopped = false;

  constructor(context: Context, receiver: Receiver) {
    this.#context = context;
    this.#receiver = receiver;
    this.#bucket = new TokenBucket(FRAMES_PER_SECOND, context.clock.now(), FRAMES_PER_SECOND / 10);
    context.onStop(() => {
      this.#stopped = true;
      for (const socket of this.#sockets) socket.destroy();
    });
  }

  /** Returns the address that was bound. `key` is the config's, for the error. */
  async listen(address: string, key: string): Promise<Address> {
    const { host, port } = parseAddress(address)!;
    const limit = new ConnectionLimit(MAX_CONNECTIONS);
    const server = createServer(KEEP_ALIVE, (socket) => {
      if (limit.admit(socket)) {
        this.#receiver.onRefusal(`${key} has its limit of ${MAX_CONNECTIONS} connections, so the idlest was closed`);
      }
      this.#adopt(socket, limit);
    });
    try {
      await once(server.listen({ host, port }), "listening");
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "the port is in use" : messageOf(error);
      throw new UnavailableError(`cannot listen for RMR on ${address}: ${cause}. Choose another as ${key}.`);
    }
    server.on("error", (error) => this.#receiver.onRefusal(messageOf(error)));
    this.#context.onStop(() => void server.close());
    return { host, port: (server.address() as AddressInfo).port };
  }

  /** Says whether a connection to HOST:PORT took the frame. */
  async send(target: string, frame: Buffer): Promise<boolean> {
    const socket = await (this.#dialled.get(target) ?? this.#dial(target));
    if (socket === undefined) return false;
    this.#outward.noteUse(socket);
    return write(socket, frame);
  }

  #dial(target: string): Promise<Socket | undefined> | undefined {
    const address = target.includes(":") ? parseAddress(target) : undefined;
    if (!address?.port || this.#stopped) return undefined;
    const socket = connect({ ...address, ...KEEP_ALIVE });
    const cancel = this.#context.clock.after(DIAL_MS, () => socket.destroy());
    const dialled = new Promise<Socket | undefined>((resolve) => {
      socket.once("connect", () => resolve(socket)).once("close", () => resolve(undefined));
    }).finally(cancel);
    socket.once("close", () => this.#dialled.delete(target));
    this.#dialled.set(target, dialled);
    this.#outward.admit(socket);
    this.#adopt(socket, this.#outward);
    return dialled;
  }

  #adopt(socket: Socket, limit: ConnectionLimit): void {
    const framer = new Framer();
    this.#sockets.add(socket);
    // An error is followed by a close, and the next message dials again.
    socket.on("error", () => {}).once("close", () => this.#sockets.delete(socket));
    socket.on("data", (chunk: Buffer) => {
      this.#bucket.spend(chunk.length / BYTES_PER_FRAME);
      try {
        for (const message of framer.push(chunk)) {
          this.#bucket.spend();
          limit.noteUse(socket);
          this.#receiver.onMessage(message, socket);
        }
      } catch (error) {
        const peer = formatAddress({ host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 });
        this.#receiver.onRefusal(`closed the connection with ${peer}: ${messageOf(error)}`);
        socket.destroy();
      }
      this.#pace(socket);
    });
  }

  /** Stops reading while the rate is used up. */
  #pace(socket: Socket): void {
    const { clock } = this.#context;
    if (this.#bucket.available(clock.now()) || socket.destroyed) {
      socket.resume();
      return;
    }
    socket.pause();
    clock.after(PAUSE_MS, () => this.#pace(socket));
  }
}
