// The hosts and their links. One more host, which runs nothing, stands for what lies between them:
//
//   user-N ── cell-N ── cable ── ┌ between ┐ ── core
//                 ╰───── air ─── └─────────┘
import type { Config } from "../config/config.ts";
import type { Batch } from "../dataplane/batch.ts";
import { RELAYED_TOS } from "../dataplane/devices.ts";
import { CABLE_NETWORK, CORE_ADDRESS, CORE_HOST, type Site } from "./addresses.ts";
import { Host } from "./host.ts";

/** Room for a tunnel's headers around a full-size packet, as transport networks have. */
const LINK_MTU = 1600;
const CABLE_QUEUE_MS = 30;
const CABLE_BURST_MS = 10;
/** A cable's traffic classes, in the order in which it serves them. */
const CLASSES = { usual: 2, lowerEffort: 3 } as const;
export const PACKET_BYTES = LINK_MTU + 14;
const CABLES = "netdev cables";

/** Without `gso_max_segs 1`, TCP would hand the kernel up to 64 kB as one packet, which no wire would carry as one. */
function linkUp(device: string, mtu: number): string {
  return `link set ${device} up mtu ${mtu} gso_max_segs 1`;
}

function plug(port: string, bridge: string, host: Host, device: string): string[] {
  return [
    `link add ${port} master ${bridge} type veth peer name ${device} netns ${host.pid}`,
    `link set ${port} up mtu ${LINK_MTU}`,
  ];
}

export function airPort({ index }: Site): string {
  return `air-${index}`;
}

function cablePort({ index }: Site): string {
  return `cable-${index}`;
}

/**
 * One direction of a cable. Like a transport network's, it sends lower-effort traffic last. The bus is not scaled down
 * as users' traffic is, so it passes unshaped and takes no more of the cable than it would at full speed.
 */
function cableQueues(device: string, rateBps: number): string[] {
  const burst = bytesIn(CABLE_BURST_MS, rateBps);
  const ceiling = `ceil ${rateBps}bit cburst ${burst} quantum ${PACKET_BYTES}`;
  const filter = `filter add dev ${device} parent 1: protocol ip prio 1 u32 match ip`;
  return [
    `qdisc add dev ${device} root handle 1: htb default ${CLASSES.usual}`,
    `class add dev ${device} parent 1: classid 1:1 htb rate ${rateBps}bit burst ${burst} ${ceiling}`,
    ...Object.values(CLASSES).flatMap((minor, priority) => [
      `class add dev ${device} parent 1:1 classid 1:${minor} htb rate 8kbit ${ceiling} prio ${priority}`,
      addFifo(device, minor, rateBps),
    ]),
    `${filter} tos 0x${RELAYED_TOS.toString(16)} 0xfc flowid 1:${CLASSES.lowerEffort}`,
    `${filter} src ${CABLE_NETWORK} match ip dst ${CABLE_NETWORK} flowid 1:0`,
  ];
}

function bytesIn(ms: number, rateBps: number): number {
  return Math.max(4 * PACKET_BYTES, Math.round((rateBps * ms) / 8000));
}

function addFifo(device: string, minor: number, rateBps: number): string {
  return `qdisc add dev ${device} parent 1:${minor} bfifo limit ${bytesIn(CABLE_QUEUE_MS, rateBps)}`;
}

/** The kernel drops the packets of a queue that is deleted. */
function emptyQueues(device: string, rateBps: number): string[] {
  return Object.values(CLASSES).flatMap((minor) => [
    `qdisc delete dev ${device} parent 1:${minor}`,
    addFifo(device, minor, rateBps),
  ]);
}

/** What a cable still carries. Only one that has lost its signal tells the cell so. */
export interface CableState {
  readonly signal: boolean;
  readonly up: boolean;
  readonly down: boolean;
}

export const WHOLE_CABLE: CableState = { signal: true, up: true, down: true };

export class Network {
  readonly hosts: ReadonlyMap<string, Host>;
  readonly between: Host;
  readonly #ip: Batch;
  readonly #nft: Batch;
  readonly #tc: Batch;
  /** The real rate of each cell's cable. */
  readonly #cableBps = new Map<string, number>();

  /** This process's own network becomes that of `core`. */
  static async build(config: Config, sites: readonly Site[]): Promise<Network> {
    const names = sites.flatMap(({ cell, user }) => [cell, user]);
    const hosts = new Map([[CORE_HOST, await Host.create(CORE_HOST, "ours")]]);
    for (const name of names) hosts.set(name, await Host.create(name));
    const network = new Network(hosts, await Host.create("between"));
    await network.#joinHosts(sites);
    const scale = config.forwarding!.scale;
    for (const site of sites) {
      await network.#buildSite(site, Math.max(64e3, Math.round(config.cells.get(site.cell)!.capacityBps * scale)));
    }
    await network.#buildCore(sites);
    return network;
  }

  private constructor(hosts: ReadonlyMap<string, Host>, between: Host) {
    this.hosts = hosts;
    this.between = between;
    this.#ip = between.open("ip4");
    this.#nft = between.open("nft");
    this.#tc = between.open("tc");
  }

  async setCable(site: Site, { signal, up, down }: CableState): Promise<void> {
    const gate = (chain: string, open: boolean): string[] => [
      `flush chain ${CABLES} ${chain}`,
      ...(open ? [] : [`add rule ${CABLES} ${chain} drop`]),
    ];
    // The gate for traffic down lies before its queue. What waits there has yet to cross the cable, and is lost too. So
    // the queue is emptied as the gate closes, and again of what got in between the two.
    const empty = down ? [] : emptyQueues(cablePort(site), this.#cableBps.get(site.cell)!);
    await Promise.all([
      this.#tc.run(empty),
      this.#ip.run([`link set ${cablePort(site)} ${signal ? "up" : "down"}`]),
      this.#nft.run([...gate(`up_${site.index}`, up), ...gate(`down_${site.index}`, down)]),
    ]);
    await this.#tc.run(empty);
  }

  async #joinHosts(sites: readonly Site[]): Promise<void> {
    await this.#ip.run([
      ...["cables", "air"].map((bridge) => `link add ${bridge} up type bridge mcast_snooping 0`),
      ...plug("core", "cables", this.hosts.get(CORE_HOST)!, "cables"),
      ...sites.flatMap((site) => [
        ...plug(cablePort(site), "cables", this.hosts.get(site.cell)!, "cable"),
        ...plug(airPort(site), "air", this.hosts.get(site.cell)!, "air"),
      ]),
    ]);
    const gate = (chain: string, hook: string, site: Site): string =>
      `add chain ${CABLES} ${chain}_${site.index} { type filter hook ${hook} device "${cablePort(site)}" priority 0; }`;
    await this.#nft.run([
      `add table ${CABLES}`,
      ...sites.flatMap((site) => [gate("up", "ingress", site), gate("down", "egress", site)]),
    ]);
  }

  async #buildSite(site: Site, cableBps: number): Promise<void> {
    const cell = this.hosts.get(site.cell)!;
    const user = this.hosts.get(site.user)!;
    await cell.configure("ip4", [
      "link set lo up",
      `link add access type veth peer name access netns ${user.pid}`,
      linkUp("access", 1500),
      linkUp("cable", LINK_MTU),
      linkUp("air", LINK_MTU),
      `address add ${site.gateway.ipv4}/24 dev access`,
      `address add ${site.cable.ipv4}/24 dev cable`,
      `address add ${site.air}/24 dev air`,
      `route add default via ${CORE_ADDRESS.ipv4}`,
    ]);
    await cell.configure("ip6", [
      `address add ${site.gateway.ipv6}/64 dev access`,
      `address add ${site.cable.ipv6}/64 dev cable`,
      `route add default via ${CORE_ADDRESS.ipv6}`,
    ]);
    await user.configure("ip4", [
      "link set lo up",
      linkUp("access", 1500),
      `address add ${site.userAddress.ipv4}/24 dev access`,
      `route add default via ${site.gateway.ipv4}`,
    ]);
    await user.configure("ip6", [
      `address add ${site.userAddress.ipv6}/64 dev access`,
      `route add default via ${site.gateway.ipv6}`,
    ]);
    await cell.configure("tc", cableQueues("cable", cableBps));
    await this.#tc.run(cableQueues(cablePort(site), cableBps));
    this.#cableBps.set(site.cell, cableBps);
  }

  async #buildCore(sites: readonly Site[]): Promise<void> {
    const core = this.hosts.get(CORE_HOST)!;
    const addresses = (family: "ipv4" | "ipv6", length: number): string[] => [
      `address add ${CORE_ADDRESS[family]}/${length} dev cables`,
      ...sites.map(({ prefix, cable }) => `route add ${prefix[family]} via ${cable[family]} mtu 1500`),
    ];
    await core.configure("ip4", ["link set lo up", linkUp("cables", LINK_MTU), ...addresses("ipv4", 24)]);
    await core.configure("ip6", addresses("ipv6", 64));
  }
}
