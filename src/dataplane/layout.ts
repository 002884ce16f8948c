// The part of a host's forwarding that changes only with the config: its tunnels, and whose packets may take them.
import { hash } from "node:crypto";
import { type Config, reachOf } from "../config/config.ts";
import { type Forwarding, type ForwardingHost, hostPrefix } from "../config/forwarding.ts";

/** The VXLAN device between a cell and its neighbours. */
export const AIR = "backhaul-air";
/** The VXLAN device between the cells and the router. */
export const CORE = "backhaul-core";
export type Device = typeof AIR | typeof CORE;

/** Another host, as a tunnel reaches it. */
interface Remote {
  readonly name: string;
  readonly address: string;
  readonly mac: string;
}

export interface Tunnel {
  readonly device: Device;
  readonly local: string;
  readonly remotes: readonly Remote[];
}

/** One way out of the host, with its own packet mark and routing table. Both are numbered by `id`. */
export interface Path {
  readonly id: number;
  readonly device: Device;
  /** The cell that a split names to choose this path. */
  readonly cell: string;
  readonly remote: Remote;
}

/** Packets that are sent the same way, and wait in one queue. */
export interface Flow {
  /** Numbers its queue. */
  readonly id: number;
  readonly name: string;
  /** Absent for packets that come out of no tunnel, and take the host's own routes unless they are split. */
  readonly from?: Device;
  readonly to: Device;
  readonly match: "saddr" | "daddr";
  readonly prefixes: readonly string[];
}

export interface Layout {
  readonly port: number;
  readonly mtu: number;
  readonly mac: string;
  /** This host's address inside the tunnels, which only drills use. */
  readonly probeAddress: string;
  readonly tunnels: readonly Tunnel[];
  readonly paths: readonly Path[];
  readonly flows: readonly Flow[];
  /** What a cell takes out of its tunnels for itself. The router has no such list, and takes everything. */
  readonly ownPrefixes?: readonly string[];
}

/** The bit/s that each of a flow's paths may carry, by the path's cell. */
export type Split = ReadonlyMap<string, number>;
/** By the flow's name. */
export type Splits = ReadonlyMap<string, Split>;

export const flowNames = {
  users: (cell: string): string => `users_${cell}`,
  probes: (cell: string): string => `probes_${cell}`,
  relayUp: (cell: string): string => `relay_up_${cell}`,
  relayDown: (cell: string): string => `relay_down_${cell}`,
} as const;

/** No cell's name has a space. */
const ROUTER = "the router";
/** Keeps marks clear of bits 14 and 15, which Kubernetes acts on. */
const MAX_PATH_ID = 0x3fff;
/** The highest number that a traffic class may have. */
const MAX_FLOW_ID = 0xfffe;
/** 244.0.0.0/6 is reserved, so no user has an address in it. */
export const PROBE_PREFIX_LENGTH = 6;
export const ROUTER_PROBE_ADDRESS = "244.0.0.1";

/** Addresses come from names, so that hosts agree on them while their configs differ. */
function digestOf(name: string): Buffer {
  return hash("sha256", name, "buffer");
}

function macOf(name: string): string {
  const bytes = digestOf(name).toString("hex", 0, 5).match(/../g)!;
  return ["02", ...bytes].join(":");
}

export function probeAddressOf(cell: string): string {
  const digest = digestOf(cell);
  return [244 + (digest[0]! % 4), digest[1], digest[2], digest[3]].join(".");
}

export const ETHERNET_BYTES = 14;

/** The bytes that a tunnel puts around each Ethernet frame: Ethernet, IP, UDP and VXLAN. */
export function overheadBytes(address: string): number {
  return address.includes(":") ? 70 : 50;
}

/** Ids come from names too, so that packets keep their way when the agent restarts or another cell is added. */
function numbered<T>(things: readonly T[], nameOf: (thing: T) => string, maxId: number): (T & { id: number })[] {
  const taken = new Set<number>();
  return things.map((thing) => {
    let id = 1 + (digestOf(nameOf(thing)).readUInt32BE() % maxId);
    while (taken.has(id)) id = 1 + (id % maxId);
    taken.add(id);
    return { ...thing, id };
  });
}

function numberedPaths(paths: readonly Omit<Path, "id">[]): Path[] {
  return numbered(paths, ({ device, cell }) => `${device} ${cell}`, MAX_PATH_ID);
}

function numberedFlows(flows: readonly Omit<Flow, "id">[]): Flow[] {
  return numbered(flows, ({ name }) => name, MAX_FLOW_ID);
}

function remoteOf(name: string, address: string): Remote {
  return { name, address, mac: macOf(name) };
}

function probePrefixOf(cell: string): string {
  return hostPrefix(probeAddressOf(cell));
}

function allPrefixesOf({ cell, prefixes }: ForwardingHost): string[] {
  return [...prefixes, probePrefixOf(cell)];
}

function ownFlows({ cell, prefixes }: ForwardingHost, to: Device, match: Flow["match"]): Omit<Flow, "id">[] {
  return [
    { name: flowNames.users(cell), to, match, prefixes },
    { name: flowNames.probes(cell), to, match, prefixes: [probePrefixOf(cell)] },
  ];
}

function relayedFlows(host: ForwardingHost): Omit<Flow, "id">[] {
  const prefixes = allPrefixesOf(host);
  return [
    { name: flowNames.relayUp(host.cell), from: AIR, to: CORE, match: "saddr", prefixes },
    { name: flowNames.relayDown(host.cell), from: CORE, to: AIR, match: "daddr", prefixes },
  ];
}

/** A cell sends its own traffic to its helpers, and passes that of the cells which it helps between air and router. */
export function cellLayout({ cells }: Config, forwarding: Forwarding, own: ForwardingHost): Layout {
  const reaches = (from: string, to: string): boolean => reachOf(cells.get(from)!).includes(to);
  const helped = forwarding.cells.filter(({ cell }) => reaches(cell, own.cell));
  const neighbours = forwarding.cells
    .filter(({ cell }) => reaches(cell, own.cell) || reaches(own.cell, cell))
    .map(({ cell, air }) => remoteOf(cell, air));
  const router = remoteOf(ROUTER, forwarding.router);
  return {
    port: forwarding.port,
    mtu: forwarding.mtu,
    mac: macOf(own.cell),
    probeAddress: probeAddressOf(own.cell),
    tunnels: [
      { device: AIR, local: own.air, remotes: neighbours },
      { device: CORE, local: own.cable, remotes: [router] },
    ],
    paths: numberedPaths([
      ...neighbours.map((remote) => ({ device: AIR, cell: remote.name, remote }) as const),
      ...helped.map(({ cell }) => ({ device: CORE, cell, remote: router }) as const),
    ]),
    flows: numberedFlows([...ownFlows(own, AIR, "saddr"), ...helped.flatMap(relayedFlows)]),
    ownPrefixes: allPrefixesOf(own),
  };
}

/** The router sends each cell's traffic to that cell's helpers. */
export function routerLayout({ router, port, mtu, cells }: Forwarding): Layout {
  const remotes = cells.map(({ cell, cable }) => remoteOf(cell, cable));
  return {
    port,
    mtu,
    mac: macOf(ROUTER),
    probeAddress: ROUTER_PROBE_ADDRESS,
    tunnels: [{ device: CORE, local: router, remotes }],
    paths: numberedPaths(remotes.map((remote) => ({ device: CORE, cell: remote.name, remote }))),
    flows: numberedFlows(cells.flatMap((host) => ownFlows(host, CORE, "daddr"))),
  };
}
