import type { Context } from "../bus/context.ts";
import type { Cancel } from "../support/clock.ts";
import { isEqual } from "../support/equal.ts";
import { messageOf } from "../support/errors.ts";
import { closeTools, openTools, type Tools } from "./batch.ts";
import {
  checkIpv6Forwarding,
  checkLocalAddress,
  configureDevices,
  hasDevices,
  reconcileDevices,
  removeDevices,
} from "./devices.ts";
import type { Flow, Layout, Path, Splits } from "./layout.ts";
import { pathShaping, reconcileQueues } from "./queues.ts";
import { weightedRoundRobin } from "./round-robin.ts";
import { carriesIpv6, reconcileRoutes, removeRules } from "./routes.ts";
import {
  type Count,
  flowCommands,
  LIST_COUNTERS,
  LIST_OUTPUT_CHAIN,
  parseArrivals,
  REMOVE_TABLE,
  splitRule,
  tableCommands,
} from "./ruleset.ts";

/** How often the kernel is compared with the layout, when all is well and after a failure. */
const CHECK_MS = { well: 5000, failed: 500 } as const;

/** A layout that the kernel has, and the splits that have been written on top of it. */
class Installed {
  readonly layout: Layout;
  /** How the kernel listed one of its chains just after it was written. */
  listing: readonly string[] = [];
  readonly #flows: ReadonlyMap<string, Flow>;
  readonly #paths: ReadonlyMap<string, Path>;
  #rules = new Map<string, string>();
  #ratesBps = new Map<Path, number>();

  constructor(layout: Layout) {
    this.layout = layout;
    this.#flows = new Map(layout.flows.map((flow) => [flow.name, flow]));
    this.#paths = new Map(layout.paths.map((path) => [`${path.device} ${path.cell}`, path]));
  }

  /** The commands that lead from the last splits to these. A path that is no longer used keeps its rate, and empties. */
  changeTo(splits: Splits): { tc: string[]; nft: string[] } {
    const rules = new Map<string, string>();
    const ratesBps = new Map<Path, number>();
    for (const [name, split] of splits) {
      const flow = this.#flows.get(name);
      const byPath = new Map<Path, number>();
      for (const [cell, rateBps] of split) {
        const path = this.#paths.get(`${flow?.to} ${cell}`);
        if (path === undefined || rateBps <= 0) continue;
        byPath.set(path, rateBps);
        ratesBps.set(path, rateBps + (ratesBps.get(path) ?? 0));
      }
      if (byPath.size > 0) rules.set(name, splitRule(weightedRoundRobin(byPath)));
    }
    const tc = [...ratesBps]
      .filter(([path, rateBps]) => rateBps !== this.#ratesBps.get(path))
      .flatMap(([path, rateBps]) => pathShaping(this.layout, path, rateBps));
    const nft = [...new Set([...this.#rules.keys(), ...rules.keys()])]
      .filter((name) => rules.get(name) !== this.#rules.get(name))
      .flatMap((name) => flowCommands(name, rules.get(name) ?? ""));
    this.#rules = rules;
    this.#ratesBps = ratesBps;
    return { tc, nft };
  }
}

/**
 * One host's forwarding, reconciled toward a wanted state. The layout is built ahead and checked now and then, so a
 * cut only writes splits to programs that already run. Nothing is undone when it closes: the kernel goes on forwarding.
 */
export class Dataplane {
  readonly #context: Pick<Context, "clock" | "log">;
  readonly #tools: Tools = openTools();
  readonly #addressesSeen = new Set<string>();
  #layout: Layout;
  #splits: Splits = new Map();
  #installed: Installed | undefined;
  #fault: string | undefined = "the tunnels are not built yet";
  #checking: Promise<void> = Promise.resolve();
  #writing: Promise<void> = Promise.resolve();
  #writeWaits = false;
  #cancelCheck: Cancel | undefined;
  #closed = false;

  /** Touches nothing until the first `reconcile`. */
  constructor(layout: Layout, context: Pick<Context, "clock" | "log">) {
    this.#layout = layout;
    this.#context = context;
  }

  get layout(): Layout {
    return this.#layout;
  }

  /** Why the kernel does not have the wanted state, if it does not. */
  get fault(): string | undefined {
    return this.#fault;
  }

  /** Whether an earlier agent's tunnels are still there. Ask before the first `reconcile`. */
  inherited(): Promise<boolean> {
    return hasDevices(this.#tools.ip4).catch(() => false);
  }

  /** Resolves once the kernel has been compared with the layout and mended, or `fault` says why not. */
  reconcile(layout: Layout = this.#layout): Promise<void> {
    if (!isEqual(layout, this.#layout)) this.#layout = layout;
    this.#checking = this.#checking.then(() => this.#check());
    return this.#checking;
  }

  /** Resolves once the kernel has these splits or newer ones. Those that come while one is being written are merged. */
  setSplits(splits: Splits): Promise<void> {
    this.#splits = splits;
    if (this.#writeWaits) return this.#writing;
    this.#writeWaits = true;
    this.#writing = this.#writing.then(() => {
      this.#writeWaits = false;
      return this.#write().catch((error) => this.#fail(error));
    });
    return this.#writing;
  }

  /** What has arrived over the air from each neighbour. Counts start again when the layout changes. */
  async arrivals(): Promise<Map<string, Count> | undefined> {
    if (this.#installed === undefined || this.#closed) return undefined;
    return this.#tools.nft.run([LIST_COUNTERS]).then(parseArrivals, () => undefined);
  }

  async close(): Promise<void> {
    await this.#writing;
    this.#closed = true;
    this.#cancelCheck?.();
    await this.#checking;
    await closeTools(this.#tools);
  }

  async #write(tableFirst: readonly string[] = []): Promise<void> {
    if (this.#installed === undefined || this.#closed) return;
    const { tc, nft } = this.#installed.changeTo(this.#splits);
    await Promise.all([this.#tools.tc.run(tc), this.#tools.nft.run([...tableFirst, ...nft])]);
  }

  async #check(): Promise<void> {
    if (this.#closed) return;
    const layout = this.#layout;
    try {
      await this.#build(layout);
    } catch (error) {
      return this.#fail(error);
    }
    const fault = await this.#checkHost(layout).then(() => undefined, messageOf);
    this.#report(fault);
    this.#checkAfter(CHECK_MS.well);
  }

  async #build(layout: Layout): Promise<void> {
    const { ip4, ip6, bridge, tc, nft } = this.#tools;
    // iproute2 remembers devices' numbers, and a new device has a new one.
    if (await reconcileDevices(ip4, layout)) await Promise.all([ip4, ip6, bridge, tc].map((tool) => tool.close()));
    await configureDevices(ip4, layout);
    await reconcileRoutes(this.#tools, layout);
    const hasNewQueues = await reconcileQueues(tc, layout);
    await nft.closeIfWorn();
    if (!hasNewQueues && (await this.#tableIsIntact(layout))) return;
    const installed = new Installed(layout);
    this.#installed = installed;
    await this.#write(tableCommands(layout));
    installed.listing = await nft.run([LIST_OUTPUT_CHAIN]);
  }

  async #tableIsIntact(layout: Layout): Promise<boolean> {
    if (this.#installed?.layout !== layout) return false;
    const { listing } = this.#installed;
    return isEqual(listing, await this.#tools.nft.run([LIST_OUTPUT_CHAIN]).catch(() => undefined));
  }

  /** What the tunnels need of the host, and cannot mend. */
  async #checkHost(layout: Layout): Promise<void> {
    if (carriesIpv6(layout)) checkIpv6Forwarding();
    // An address may go with its cable's carrier, which is a cut and no fault. So each is looked for until it is seen.
    for (const tunnel of layout.tunnels.filter(({ local }) => !this.#addressesSeen.has(local))) {
      await checkLocalAddress(tunnel.local.includes(":") ? this.#tools.ip6 : this.#tools.ip4, tunnel);
      this.#addressesSeen.add(tunnel.local);
    }
  }

  /** A command that failed may have done half of its work, so the next check writes everything. */
  #fail(error: unknown): void {
    const wasWell = this.#installed !== undefined && this.#fault === undefined;
    this.#installed = undefined;
    this.#report(messageOf(error));
    this.#checkAfter(wasWell ? 0 : CHECK_MS.failed);
  }

  #report(fault: string | undefined): void {
    if (fault === this.#fault) return;
    this.#fault = fault;
    if (fault === undefined) this.#context.log.info("the tunnels are ready");
    else this.#context.log.warn(`cannot forward: ${fault}`);
  }

  #checkAfter(delayMs: number): void {
    this.#cancelCheck?.();
    if (!this.#closed) this.#cancelCheck = this.#context.clock.after(delayMs, () => void this.reconcile());
  }
}

/** Removes every device, rule and table that a `Dataplane` has made on this host. */
export async function cleanDataplane(): Promise<void> {
  const tools = openTools();
  try {
    await tools.nft.run(REMOVE_TABLE);
    await removeRules(tools);
    await removeDevices(tools.ip4);
  } finally {
    await closeTools(tools);
  }
}
