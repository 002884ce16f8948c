// From a packet's mark to the other end of a tunnel: a rule picks the path's table, whose one route has a made-up next
// hop, whose neighbour entry gives the remote host's MAC address, whose forwarding entry gives its real address.
import { existsSync } from "node:fs";
import type { Batch, Tools } from "./batch.ts";
import type { Layout, Path } from "./layout.ts";

export const MARK_BASE = 0x5b5b0000;
export const MARK_MASK = 0xffff0000;
/** Tells our rules and routes from everyone else's. */
const PROTOCOL = 91;
const PREFERENCE = { skip: 90, paths: 91, end: 92 } as const;

/** It is the number of the path's routing table too. */
export function markOf({ id }: Path): number {
  return MARK_BASE + id;
}

interface Family {
  readonly ip: Batch;
  nextHop(path: Path): string;
}

function ipv4({ ip4 }: Tools): Family {
  return { ip: ip4, nextHop: ({ id }) => `169.254.${128 + (id >> 8)}.${id & 0xff}` };
}

function ipv6({ ip6 }: Tools): Family {
  return { ip: ip6, nextHop: ({ id }) => `fe80::${id.toString(16)}` };
}

export function carriesIpv6({ flows }: Layout): boolean {
  return flows.some(({ prefixes }) => prefixes.some((prefix) => prefix.includes(":")));
}

/** Kernel objects of one kind. Each is known by the words that delete it. */
interface Objects {
  readonly found: readonly string[];
  /** The command that adds each. */
  readonly wanted: ReadonlyMap<string, string>;
}

async function reconcile(tool: Batch, kind: string, { found, wanted }: Objects): Promise<void> {
  const present = new Set(found);
  await tool.run([
    ...found.filter((words) => !wanted.has(words)).map((words) => `${kind} delete ${words}`),
    ...[...wanted].filter(([words]) => !present.has(words)).map(([, command]) => command),
  ]);
}

async function reconcileRemotes(bridge: Batch, { tunnels }: Layout): Promise<void> {
  for (const { device, remotes } of tunnels) {
    const rows = await bridge.list<{ mac: string; dst?: string }>(`fdb show dev ${device}`);
    const found = rows.filter(({ dst }) => dst).map(({ mac, dst }) => `${mac} dev ${device} dst ${dst}`);
    const entries = remotes.map(({ mac, address }) => `${mac} dev ${device} dst ${address}`);
    await reconcile(bridge, "fdb", { found, wanted: new Map(entries.map((words) => [words, `fdb replace ${words}`])) });
  }
}

async function reconcileNeighbours({ ip, nextHop }: Family, { tunnels, paths }: Layout): Promise<void> {
  for (const { device } of tunnels) {
    const rows = await ip.list<{ dst: string; lladdr: string }>(`neighbour show dev ${device} nud permanent`);
    const found = rows.map(({ dst, lladdr }) => `${dst} lladdr ${lladdr} dev ${device}`);
    const entries = paths
      .filter((path) => path.device === device)
      .map((path) => `${nextHop(path)} lladdr ${path.remote.mac} dev ${device}`);
    const wanted = new Map(entries.map((words) => [words, `neighbour replace ${words} nud permanent`]));
    await reconcile(ip, "neighbour", { found, wanted });
  }
}

interface RouteRow {
  readonly dev: string;
  readonly gateway: string;
  readonly table: string;
  readonly metrics?: readonly { readonly mtu?: number }[];
}

/** A route learns a smaller MTU from the link below its tunnel unless it is locked, which only IPv4 allows. */
async function reconcileTables({ ip, nextHop }: Family, paths: readonly Path[], mtuWords: string): Promise<void> {
  const rows = await ip.list<RouteRow>(`route show table all protocol ${PROTOCOL}`);
  const found = rows.map(({ gateway, dev, table, metrics }) => {
    const mtu = metrics?.[0]?.mtu;
    return `default via ${gateway} dev ${dev} table ${table}${mtu ? ` mtu lock ${mtu}` : ""}`;
  });
  const routes = paths.map(
    (path) => `default via ${nextHop(path)} dev ${path.device} table ${markOf(path)}${mtuWords}`,
  );
  const wanted = new Map(routes.map((words) => [words, `route replace ${words} onlink protocol ${PROTOCOL}`]));
  await reconcile(ip, "route", { found, wanted });
}

function ruleWords(preference: number, mark?: number): string {
  return `preference ${preference} protocol ${PROTOCOL}${mark === undefined ? "" : ` table ${mark}`}`;
}

function wantedRules(paths: readonly Path[]): Map<string, string> {
  if (paths.length === 0) return new Map();
  const rules: [words: string, rest: string][] = [
    [ruleWords(PREFERENCE.end), "nop"],
    // Rules are tried one by one, so all other packets jump over ours.
    [ruleWords(PREFERENCE.skip), `not fwmark ${MARK_BASE}/${MARK_MASK} goto ${PREFERENCE.end}`],
    ...paths.map(markOf).map((mark): [string, string] => [ruleWords(PREFERENCE.paths, mark), `fwmark ${mark}`]),
  ];
  return new Map(rules.map(([words, rest]) => [words, `rule add ${words} ${rest}`]));
}

async function reconcileRules({ ip }: Family, paths: readonly Path[]): Promise<void> {
  const rows = await ip.list<{ priority: number; protocol?: string; table?: string }>("rule show");
  const found = rows
    .filter(({ protocol }) => Number(protocol) === PROTOCOL)
    .map(({ priority, table }) => ruleWords(priority, priority === PREFERENCE.paths ? Number(table) : undefined));
  await reconcile(ip, "rule", { found, wanted: wantedRules(paths) });
}

export async function reconcileRoutes(tools: Tools, layout: Layout): Promise<void> {
  await reconcileRemotes(tools.bridge, layout);
  await reconcileNeighbours(ipv4(tools), layout);
  await reconcileTables(ipv4(tools), layout.paths, ` mtu lock ${layout.mtu}`);
  await reconcileRules(ipv4(tools), layout.paths);
  if (!carriesIpv6(layout)) return;
  await reconcileNeighbours(ipv6(tools), layout);
  await reconcileTables(ipv6(tools), layout.paths, "");
  await reconcileRules(ipv6(tools), layout.paths);
}

export async function removeRules(tools: Tools): Promise<void> {
  await reconcileRules(ipv4(tools), []);
  // A kernel without IPv6 has no such rules to list.
  if (existsSync("/proc/sys/net/ipv6")) await reconcileRules(ipv6(tools), []);
}
