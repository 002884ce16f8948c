// What every user of UDP needs: a bound socket, and warnings that are rate-limited, so that a flood cannot fill the
// log.
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import { type Address, formatAddress } from "../support/address.ts";
import type { Clock } from "../support/clock.ts";
import { messageOf, UnavailableError } from "../support/errors.ts";

const COMPLAIN_MS = 10_000;

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use. Stop what holds it, or choose another address",
  EADDRNOTAVAIL: "this host has no such address. Choose one that `ip address` lists",
  EACCES: "permission is denied. Choose a port above 1023",
};

/** Throws an `UnavailableError` that names the `purpose`. */
export async function bindUdp({ host, port }: Address, purpose: string): Promise<Socket> {
  const socket = createSocket(isIPv6(host) ? { type: "udp6", ipv6Only: true } : { type: "udp4" });
  try {
    await once(socket.bind(port, host), "listening");
    return socket;
  } catch (error) {
    socket.close();
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new UnavailableError(`cannot use UDP ${formatAddress({ host, port })} for ${purpose}: ${cause}.`);
  }
}

/** Passes on one complaint every ten seconds at most. */
export function seldom(clock: Pick<Clock, "now">, say: (complaint: string) => void): (complaint: string) => void {
  let saidAtMs = Number.NEGATIVE_INFINITY;
  return (complaint) => {
    if (clock.now() - saidAtMs < COMPLAIN_MS) return;
    saidAtMs = clock.now();
    say(complaint);
  };
}
