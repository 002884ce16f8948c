import type { Socket } from "node:net";

/**
 * Keeps a set of connections within a limit, by closing the idlest to make room. One that has never carried a message
 * goes before any that has, so connections that are merely held open can neither lock a peer out nor push one out.
 */
export class ConnectionLimit {
  readonly #limit: number;
  /** Each set has the connection that was used longest ago first. */
  readonly #unused = new Set<Socket>();
  readonly #used = new Set<Socket>();

  constructor(limit: number) {
    this.#limit = limit;
  }

  /** Says whether another connection had to be closed. */
  admit(socket: Socket): boolean {
    const isFull = this.#unused.size + this.#used.size >= this.#limit;
    if (isFull) {
      const [idlest] = this.#unused.size > 0 ? this.#unused : this.#used;
      this.#forget(idlest!);
      idlest!.destroy();
    }
    this.#unused.add(socket);
    socket.once("close", () => this.#forget(socket));
    return isFull;
  }

  noteUse(socket: Socket): void {
    if (this.#forget(socket)) this.#used.add(socket);
  }

  #forget(socket: Socket): boolean {
    return this.#unused.delete(socket) || this.#used.delete(socket);
  }
}
