import { subscribe } from "node:diagnostics_channel";
import type { Socket } from "node:net";

/** Just short of the time after which the NATS client gives up. */
const DIAL_MS = 1800;

/**
 * Ends each of this process's TCP connections that is slow to open. The NATS client gives up on such a one without
 * closing it. Over a cut cable they pile up, all connect after the repair, and then keep the process from ever ending.
 */
export function endSlowDials(): void {
  subscribe("net.client.socket", (message) => {
    const { socket } = message as { socket: Socket };
    setTimeout(() => socket.connecting && socket.destroy(new Error("no answer")), DIAL_MS).unref();
  });
}
