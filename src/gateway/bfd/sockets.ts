// BFD over UDP: RFC 5881 for one hop, and RFC 5883 for several.
import { randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { bindUdp } from "../../bus/udp-socket.ts";
import type { Config } from "../../config/config.ts";
import { encodePacket, type Packet } from "./packet.ts";

export type Path = Config["bfd"]["sessions"][number];

export interface Sender {
  /** Never rejects: a packet that cannot leave is one more that the peer misses. */
  send(packet: Packet): Promise<void>;
  close(): void;
}

const SOURCE_PORTS = [49_152, 65_536] as const;
const PORT_TRIES = 32;
/** A peer one hop away discards a packet with any other TTL. */
const TTL = 255;

export function portOf({ multihop }: Path): number {
  return multihop ? 4784 : 3784;
}

/** Linux's own choice of a source port would often lie below the range that BFD demands. */
async function bindSourcePort(host: string, tries: number): Promise<Socket> {
  try {
    return await bindUdp({ host, port: randomInt(...SOURCE_PORTS) }, "BFD");
  } catch (error) {
    if (tries === 1) throw error;
    return bindSourcePort(host, tries - 1);
  }
}

/** Each session sends from a port of its own. */
export async function openSender(path: Path, onError: (error: Error) => void): Promise<Sender> {
  const socket = await bindSourcePort(path.local, PORT_TRIES);
  socket.on("error", onError).setTTL(TTL);
  return {
    send: (packet) =>
      new Promise((resolve) =>
        socket.send(encodePacket(packet), portOf(path), path.peer, (error) => resolve(void (error && onError(error)))),
      ),
    close: () => void socket.close(),
  };
}
