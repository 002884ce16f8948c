// The nftables table. It sorts packets into flows, and each flow's chain marks every packet with the path to take.
import { VNI } from "./devices.ts";
import { AIR, type Device, type Flow, type Layout, type Path, type Tunnel } from "./layout.ts";
import { classOf } from "./queues.ts";
import { MARK_BASE, MARK_MASK, markOf } from "./routes.ts";

const TABLE = "inet ris_backhaul";
/** Multicast, broadcast and link-local packets mean something only on the link where they are. */
const LINK_SCOPED = ["224.0.0.0/4", "255.255.255.255/32", "169.254.0.0/16", "ff00::/8", "fe80::/10"];
const ARRIVED = "arrived_from_";
const HAS_PATH = `meta mark and ${MARK_MASK} == ${MARK_BASE}`;
/** The tunnel's outer packet would inherit the mark, and be routed into the tunnel again. */
const CLEAR_MARK = "meta mark set 0";

export const REMOVE_TABLE: readonly string[] = [`add table ${TABLE}`, `delete table ${TABLE}`];
/** Its answer changes if someone flushes the table, as reloading a firewall does. */
export const LIST_OUTPUT_CHAIN = `list chain ${TABLE} output`;
export const LIST_COUNTERS = `list counters table ${TABLE}`;

function familyOf(address: string): "ip" | "ip6" {
  return address.includes(":") ? "ip6" : "ip";
}

/** One rule for each IP version that has entries. Each entry starts with an address or a prefix. */
function perFamily(entries: readonly string[], rule: (family: string, list: string) => string): string[] {
  return ["ip", "ip6"].flatMap((family) => {
    const own = entries.filter((entry) => familyOf(entry.split(" ")[0]!) === family);
    return own.length > 0 ? [rule(family, `{ ${own.join(", ")} }`)] : [];
  });
}

function acceptTo(prefixes: readonly string[]): string[] {
  return perFamily(prefixes, (family, list) => `${family} daddr ${list} accept`);
}

/** Rules that find the flow of a packet that comes from one place, by a single look-up in a map to `entryOf` each. */
function byFlow(
  allFlows: readonly Flow[],
  from: Device | undefined,
  entryOf: (flow: Flow) => string,
  statement: (address: string, map: string) => string,
): string[] {
  const flows = allFlows.filter((flow) => flow.from === from);
  // Two cells' probe addresses could be the same, and a map must have each key once.
  const values = new Map(flows.flatMap((flow) => flow.prefixes.map((prefix) => [prefix, entryOf(flow)])));
  const entries = [...values].map(([prefix, value]) => `${prefix} : ${value}`);
  const place = from ? `iifname "${from}" ` : "";
  return perFamily(entries, (family, map) => place + statement(`${family} ${flows[0]!.match}`, map));
}

/** Sends packets to the chains of their flows. */
function dispatch(flows: readonly Flow[], from: Device | undefined): string[] {
  const jump = ({ name }: Flow): string => `jump ${name}`;
  return byFlow(flows, from, jump, (address, map) => `${address} vmap ${map}`);
}

/** Puts packets that have been given a path into the queues of their flows. */
function enqueue(flows: readonly Flow[], from: Device | undefined): string[] {
  const queue = (flow: Flow): string => `"${classOf(flow)}"`;
  return byFlow(
    flows,
    from,
    queue,
    (address, map) => `${HAS_PATH} meta priority set ${address} map ${map} ${CLEAR_MARK}`,
  );
}

function countArrivals({ device, remotes }: Tunnel): string[] {
  const entries = remotes.map(({ name, mac }) => `${mac} : "${ARRIVED}${name}"`);
  return entries.length > 0 ? [`iifname "${device}" counter name ether saddr map { ${entries.join(", ")} }`] : [];
}

/** The network identifier is the 24 bits at byte 12 of the UDP datagram. Other VXLANs on the port are left alone. */
function dropStrangers({ device, remotes }: Tunnel, port: number): string[] {
  const ours = `udp dport ${port} @th,96,24 ${VNI[device]}`;
  const addresses = remotes.map(({ address }) => address);
  return [...perFamily(addresses, (family, list) => `${ours} ${family} saddr ${list} accept`), `${ours} drop`];
}

function baseChain(hook: string, type: "filter" | "route", rules: readonly string[]): string[] {
  return [
    `add chain ${TABLE} ${hook} { type ${type} hook ${hook} priority mangle; }`,
    ...rules.map((rule) => `add rule ${TABLE} ${hook} ${rule}`),
  ];
}

/** Replaces the whole table. Every flow's chain is left empty. */
export function tableCommands({ tunnels, paths, flows, ownPrefixes, port }: Layout): string[] {
  const air = tunnels.filter(({ device }) => device === AIR);
  const leaveAlone = [...acceptTo(ownPrefixes ?? []), ...acceptTo(LINK_SCOPED)];
  const relay = tunnels.flatMap(({ device }) => [...dispatch(flows, device), `iifname "${device}" drop`]);
  const enqueueRelayed = tunnels.flatMap(({ device }) => enqueue(flows, device));
  const split = dispatch(flows, undefined);
  return [
    ...REMOVE_TABLE,
    `add table ${TABLE}`,
    ...flows.map(({ name }) => `add chain ${TABLE} ${name}`),
    // No packet comes here. It makes a kernel that cannot split fail now, or load its module now, and not in a cut.
    `add chain ${TABLE} trial`,
    ...flowCommands("trial", splitRule(paths.slice(0, 1))),
    ...air.flatMap(({ remotes }) => remotes.map(({ name }) => `add counter ${TABLE} ${ARRIVED}${name}`)),
    ...baseChain("prerouting", "filter", [
      ...air.flatMap(countArrivals),
      ...leaveAlone,
      ...(ownPrefixes ? relay : []),
      ...split,
    ]),
    ...baseChain("output", "route", [...leaveAlone, ...split]),
    ...baseChain(
      "input",
      "filter",
      tunnels.flatMap((tunnel) => dropStrangers(tunnel, port)),
    ),
    // Forwarding resets a packet's priority, so its queue is chosen afterwards. That of a relayed packet cannot wait for
    // postrouting, where older kernels no longer know which device it came from.
    ...baseChain("forward", "filter", enqueueRelayed),
    ...baseChain("postrouting", "filter", [...enqueue(flows, undefined), `${HAS_PATH} ${CLEAR_MARK}`]),
  ];
}

/** The rule that sends a flow's packets to these paths in turn. Splitting by packet lets one connection fill them all. */
export function splitRule(cycle: readonly Path[]): string {
  if (cycle.length === 0) return "";
  const marks = cycle.map((path, turn) => `${turn} : ${markOf(path)}`).join(", ");
  return `meta mark set numgen inc mod ${cycle.length} map { ${marks} } accept`;
}

export function flowCommands(name: string, rule: string): string[] {
  const flush = `flush chain ${TABLE} ${name}`;
  return rule === "" ? [flush] : [flush, `add rule ${TABLE} ${name} ${rule}`];
}

export interface Count {
  readonly packets: number;
  /** Of the IP packets inside the tunnel. */
  readonly bytes: number;
}

/** Reads the answer to `LIST_COUNTERS`: what has arrived over the air from each neighbour. */
export function parseArrivals(lines: readonly string[]): Map<string, Count> {
  const counters = lines.join(" ").matchAll(new RegExp(`${ARRIVED}(\\S+) {\\s+packets (\\d+) bytes (\\d+)`, "g"));
  return new Map([...counters].map(([, cell, packets, bytes]) => [cell!, { packets: +packets!, bytes: +bytes! }]));
}
