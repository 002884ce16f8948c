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
import { DIP_MS } from "./dip-filter.ts";
import { Installed } from "./installed.ts";
import type { Layout, Splits } from "./layout.ts";
import { reconcileQueues } from "./queues.ts";
import { carriesIpv6, reconcileRoutes, removeRules } from "./routes.ts";
import { type Count, LIST_COUNTERS, LIST_OUTPUT_CHAIN, parseArrivals, REMOVE_TABLE, tableCommands } from "./ruleset.ts";

/** How often the kernel is compared with the layout, when all is well and after a failure. */
const CHECK_MS = { well: 5000, failed: 500 } as const;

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
  #writing: Promise<void> | undefined;
  #nextWrite: Promise<void> | undefined;
  #cancelCheck: Cancel | undefined;
  #cancelRewrite: Cancel | undefined;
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
    if (this.#writing === undefined) return this.#startWriting();
    this.#nextWrite ??= this.#writing.then(() => {
      this.#nextWrite = undefined;
      return this.#startWriting();
    });
    return this.#nextWrite;
  }

  /** What has arrived over the air from each neighbour. Counts start again when the layout changes. */
  async arrivals(): Promise<Map<string, Count> | undefined> {
    if (this.#installed === undefined || this.#closed) return undefined;
    return this.#tools.nft.run([LIST_COUNTERS]).then(parseArrivals, () => undefined);
  }

  async close(): Promise<void> {
    await (this.#nextWrite ?? this.#writing);
    this.#closed = true;
    this.#cancelCheck?.();
    await this.#checking;
    await closeTools(this.#tools);
  }

  /** The commands leave within this call, so that the kernel works on a cut while the agent is still telling of it. */
  #startWriting(): Promise<void> {
    const writing = this.#write()
      .catch((error) => this.#fail(error))
      .finally(() => {
        if (this.#writing === writing) this.#writing = undefined;
      });
    this.#writing = writing;
    return writing;
  }

  async #write(tableFirst: readonly string[] = []): Promise<void> {
    if (this.#installed === undefined || this.#closed) return;
    const { clock } = this.#context;
    const { tc, nft } = this.#installed.changeTo(this.#splits, clock.now());
    this.#cancelRewrite?.();
    if (this.#installed.dips.holding)
      this.#cancelRewrite = clock.after(DIP_MS, () => void this.setSplits(this.#splits));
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
