import type { Direction } from "../model/direction.ts";
import { CORE_ADDRESS, CORE_HOST, type Site } from "./addresses.ts";
import type { Network } from "./network.ts";
import { Traffic } from "./traffic.ts";

const PAYLOAD_BYTES = 1472;
const FRAME_BITS = 8 * 1514;
/** Nothing listens there. The packets have done their work once they have arrived. */
const DISCARD_PORT = 9;

/** Users' steady traffic, as the config or a scenario asks for it, in real UDP packets. */
export class BackgroundLoad {
  readonly #network: Network;
  readonly #senders = new Map<string, Traffic>();

  constructor(network: Network) {
    this.#network = network;
  }

  /** `bps` is the real rate, with Ethernet's header. */
  async set(site: Site, direction: Direction, bps: number): Promise<void> {
    const user = { name: site.user, address: site.userAddress.ipv4 };
    const core = { name: CORE_HOST, address: CORE_ADDRESS.ipv4 };
    const [from, to] = direction === "up" ? [user, core] : [core, user];
    if (bps === 0 && !this.#senders.has(from.name)) return;
    const host = this.#network.hosts.get(from.name)!;
    const sender = this.#senders.get(from.name) ?? new Traffic(from.address, (...launch) => host.start(...launch));
    this.#senders.set(from.name, sender);
    await sender.order({
      kind: "udp",
      host: to.address,
      port: DISCARD_PORT,
      perSecond: bps / FRAME_BITS,
      bytes: PAYLOAD_BYTES,
    });
  }
}
