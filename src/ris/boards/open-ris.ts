// OpenRIS (github.com/jimrains/OpenRIS): frames of 1,025 characters to a TCP server on the tiles' Raspberry Pi.
import { connect, isIPv6, type Socket } from "node:net";
import type { Pattern } from "../../model/pattern.ts";
import { type Address, formatAddress, parseAddress } from "../../support/address.ts";
import { InputError } from "../../support/errors.ts";
import type { Make } from "./device.ts";
import { type Connection, Link, type Listener } from "./link.ts";

const PORT = 13_591;
const SIDE = 16;
const DEVICE_IS = `the board's HOST or HOST:PORT, such as 192.168.4.1:${PORT}`;

/** An element has a bit for each polarization. With two states they are alike, and with four they count in binary. */
const BITS_OF_STATE: Readonly<Record<number, readonly string[]>> = {
  2: ["0 0", "1 1"],
  4: ["0 0", "0 1", "1 0", "1 1"],
};

/** The server serves one connection and queues two, so one that is older than this many others is long dead. */
const MAX_HALF_CLOSED = 8;

/**
 * Ends connections without ever resetting one, which would kill the board's server. If we closed a socket outright, our
 * kernel would answer a late reply with a reset. So we close only our own direction, and read until the server closes.
 */
class GentleCloser {
  readonly #halfClosed = new Set<Socket>();

  /** Resolves once the server has closed too, or after `waitMs`. */
  close(socket: Socket, waitMs: number): Promise<void> {
    if (socket.destroyed) return Promise.resolve();
    socket.end().unref();
    this.#halfClosed.add(socket);
    if (this.#halfClosed.size > MAX_HALF_CLOSED) [...this.#halfClosed][0]!.destroy();
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, waitMs);
      socket.once("close", () => {
        this.#halfClosed.delete(socket);
        clearTimeout(timer);
        resolve();
      });
    });
  }
}

function openSocket(
  address: Address,
  timeoutMs: number,
  closer: GentleCloser,
  listener: Listener,
): Promise<Connection> {
  return new Promise((resolve, reject) => {
    // The server drops a frame that does not come in one piece, so each leaves at once, in one write.
    const socket = connect({ ...address, noDelay: true, timeout: timeoutMs }).setEncoding("latin1");
    socket.on("timeout", () => socket.destroy(new Error(`nothing in ${timeoutMs} ms`)));
    socket.on("error", ({ code, message }: NodeJS.ErrnoException) =>
      reject(new Error(`cannot connect (${code ?? message}). Check the address, and that the board's server runs`)),
    );
    socket.on("connect", () => {
      socket.setTimeout(0).on("data", listener.data);
      socket.on("close", () => listener.closed("the board closed the connection"));
      resolve({ send: (text) => void socket.write(text), close: () => closer.close(socket, timeoutMs) });
    });
  });
}

function frameOf(pattern: Pattern, tile: number, stateCount: number): string {
  const bits = Array.from(pattern, (state) => BITS_OF_STATE[stateCount]![state]!);
  const rows = Array.from({ length: SIDE }, (_, row) => bits.slice(row * SIDE, (row + 1) * SIDE).join(" "));
  return `0${tile}${rows.join(";")}`;
}

function accepted(reply: string): true {
  if (reply === "a") return true;
  throw new Error(reply === "b" ? "the board refused the frame" : "this is no OpenRIS server. Check the port");
}

export const openRis: Make = {
  deviceIs: DEVICE_IS,
  fixed: { side: SIDE, stateCounts: [2, 4] },
  tiles: 3,
  // What the makers' client waits for each tile.
  switchMs: 10,
  timeoutMs: 1000,
  // A Pi that loses power closes no connection, and the tiles come back blank.
  refreshMs: 1000,
  create({ device, stateCount, timeoutMs }) {
    const address = isIPv6(device)
      ? { host: device, port: PORT }
      : (parseAddress(device) ?? parseAddress(`${device}:${PORT}`));
    if (address === undefined) throw new InputError(`the device "${device}" is no address. Give ${DEVICE_IS}.`);
    const closer = new GentleCloser();
    const link = new Link({
      name: formatAddress(address),
      open: (listener) => openSocket(address, timeoutMs, closer, listener),
      terminator: "",
      timeoutMs,
      advice: "The board serves one client at a time, so close any other",
    });
    return {
      link,
      write: async (pattern, tile) => void (await link.ask(frameOf(pattern, tile, stateCount), accepted)),
      read: async () => undefined,
    };
  },
};
