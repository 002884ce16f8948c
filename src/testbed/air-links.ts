// The air between the hosts, as the kernel has it: a queue for each pair of cells, which is open or closed.
import type { Batch } from "../dataplane/batch.ts";
import { DipFilter } from "../dataplane/dip-filter.ts";
import { classOf, rootCommand, shapingCommands } from "../dataplane/queues.ts";
import { CONTROL_LINK_PORT, type Site } from "./addresses.ts";
import { airPort, type Network, PACKET_BYTES } from "./network.ts";

const TABLE = "netdev air";

/** The real bit/s that get from one cell to another: by receiver, and then by sender. Any other pair carries nothing. */
export type LinkRates = ReadonlyMap<string, ReadonlyMap<string, number>>;

export class AirLinks {
  readonly #sites: readonly Site[];
  /** By receiver. */
  readonly #dips: ReadonlyMap<Site, DipFilter<Site>>;
  readonly #tc: Batch;
  readonly #nft: Batch;
  /** The last commands for each queue and each chain, so that only changes are sent. */
  readonly #sent = new Map<string, string>();

  static async build({ between }: Network, sites: readonly Site[]): Promise<AirLinks> {
    const links = new AirLinks(sites, between.open("tc"), between.open("nft"));
    const queues = sites.flatMap((to) => [
      rootCommand(airPort(to), 0),
      ...sites.flatMap((from) => shapingCommands(queueOf(from, to), 1e9, PACKET_BYTES)),
    ]);
    const chains = sites.map(
      (to) => `add chain ${TABLE} to_${to.index} { type filter hook egress device "${airPort(to)}" priority 0; }`,
    );
    await Promise.all([links.#tc.run(queues), links.#nft.run([`add table ${TABLE}`, ...chains])]);
    await links.set(new Map(), 0);
    return links;
  }

  private constructor(sites: readonly Site[], tc: Batch, nft: Batch) {
    this.#sites = sites;
    this.#dips = new Map(sites.map((site) => [site, new DipFilter()]));
    this.#tc = tc;
    this.#nft = nft;
  }

  /** Call it again now and then, because a rate that has fallen very low takes effect only once that has lasted. */
  async set(rates: LinkRates, nowMs: number): Promise<void> {
    const tc: string[] = [];
    const nft: string[] = [];
    for (const [to, dips] of this.#dips) {
      const wantedBps = this.#sites.map((from): [Site, number] => [from, rates.get(to.cell)?.get(from.cell) ?? 0]);
      const senders = dips.filter(new Map(wantedBps.filter(([, bps]) => bps > 0)), nowMs);
      for (const [from, bps] of senders) {
        tc.push(...this.#ifNew(`${from.index} to ${to.index}`, shapingCommands(queueOf(from, to), bps, PACKET_BYTES)));
      }
      nft.push(...this.#ifNew(`to ${to.index}`, chainOf(to, [...senders.keys()])));
    }
    await Promise.all([this.#nft.run(nft), this.#tc.run(tc)]);
  }

  #ifNew(key: string, commands: string[]): string[] {
    if (this.#sent.get(key) === String(commands)) return [];
    this.#sent.set(key, String(commands));
    return commands;
  }
}

function queueOf(from: Site, to: Site): { device: string; id: number } {
  return { device: airPort(to), id: from.index + 1 };
}

/** The control link is slow and robust, so it always gets through, and so does ARP. */
function chainOf(to: Site, senders: readonly Site[]): string[] {
  const chain = `${TABLE} to_${to.index}`;
  const rules = [
    `udp dport ${CONTROL_LINK_PORT} accept`,
    ...senders.map((from) => `ip saddr ${from.air} meta priority set "${classOf(queueOf(from, to))}" accept`),
    "meta protocol != arp drop",
  ];
  return [`flush chain ${chain}`, ...rules.map((rule) => `add rule ${chain} ${rule}`)];
}
