import type { Context } from "../../../bus/context.ts";
import { type Config, reachOf } from "../../../config/config.ts";
import type { Forwarding, ForwardingHost } from "../../../config/forwarding.ts";
import { Dataplane } from "../../../dataplane/dataplane.ts";
import {
  AIR,
  cellLayout,
  ETHERNET_BYTES,
  overheadBytes,
  ROUTER_PROBE_ADDRESS,
  type Splits,
} from "../../../dataplane/layout.ts";
import { Probes } from "../../../dataplane/probes.ts";
import { type BothWays, bothWays } from "../../../model/direction.ts";
import { planBps } from "../../../model/plan.ts";
import { type Cancel, every } from "../../../support/clock.ts";
import { InputError } from "../../../support/errors.ts";
import { Arrivals } from "./arrivals.ts";
import type { Follower } from "./follower.ts";
import { type HostState, IDLE } from "./host-state.ts";
import { interfaceNamed } from "./interface.ts";
import { RouterLink, type RouterLinkParts } from "./router-link.ts";
import { Splitter } from "./splitter.ts";

const COUNT_EVERY_MS = 100;
/**
 * How long after its last packet a neighbour whose agent is silent is taken to be still there. A helper that has gone
 * must be dropped soon. A cut cell has no other way, and may send little.
 */
const STILL_THERE_MS = { helper: 300, cutCell: 5000 } as const;

export interface ForwardingSettings {
  readonly forwarding: Forwarding;
  readonly own: ForwardingHost;
}

function settingsOf({ forwarding }: Config, cell: string): ForwardingSettings | undefined {
  const own = forwarding?.cells.find((host) => host.cell === cell);
  return forwarding && own && { forwarding, own };
}

function unlisted(cell: string): string {
  return `the config's forwarding section does not list ${cell}. Give its addresses there: see docs/cells.md.`;
}

function scaled(splits: Splits, scale: number): Splits {
  return new Map([...splits].map(([flow, split]) => [flow, new Map([...split].map(([to, bps]) => [to, bps * scale]))]));
}

/** `cell --forward`: moves the cell's packets and those of the cells that it helps, and counts what arrives. */
export class Forwarder implements Follower {
  readonly dataplane: Dataplane;
  readonly #context: Context;
  readonly #cell: string;
  readonly #onApplied: () => void;
  readonly #router: RouterLink;
  readonly #splitter: Splitter;
  readonly #probes: Probes;
  readonly #arrivals = new Arrivals();
  #settings: ForwardingSettings;
  #listed = true;
  #state = IDLE;
  #applied = IDLE;
  #cancelNextSplit: Cancel | undefined;
  #counting = false;
  /** The packets that have gone to the air, and when that count last rose. */
  #sent = { packets: 0, atMs: Number.NEGATIVE_INFINITY };

  /** Throws an `InputError` if the config has no addresses for the cell. Touches nothing until `dataplane.reconcile`. */
  constructor(context: Context, parts: RouterLinkParts, onApplied: () => void) {
    const settings = settingsOf(context.config, parts.cell);
    if (settings === undefined) throw new InputError(unlisted(parts.cell));
    this.#context = context;
    this.#cell = parts.cell;
    this.#onApplied = onApplied;
    this.#settings = settings;
    this.dataplane = new Dataplane(cellLayout(context.config, settings.forwarding, settings.own), context);
    this.#router = new RouterLink(context, parts);
    this.#splitter = new Splitter(parts.cell);
    this.#probes = new Probes(context.clock, () => this.dataplane.layout);
    this.#relayRoutes();
    context.onConfigChange((config) => this.#reconfigure(config));
    every(context.clock, COUNT_EVERY_MS, () => void this.#count());
  }

  /** From the newest config that lists this cell. */
  get settings(): ForwardingSettings {
    return this.#settings;
  }

  get fault(): string | undefined {
    if (!this.#listed) return unlisted(this.#cell);
    // A helper keeps quiet about a missing router agent: the router's kernel still forwards, and a fault would take
    // this helper out of the running plan.
    const isHelping = this.#state.admissions.size > 0;
    return this.dataplane.fault ?? (isHelping ? undefined : this.#router.fault);
  }

  follow(state: HostState): void {
    const { clock } = this.#context;
    const { onAir, probing, plan } = state.duty;
    const { scale } = this.#settings.forwarding;
    const { splits, downBps, changesAtMs } = this.#splitter.split(state, clock.now());
    this.#state = state;
    void this.dataplane.setSplits(scaled(splits, scale)).then(() => this.#noteApplied(state));
    const hops = [...downBps].map(([helper, bps]) => ({ helper, downBps: bps }));
    this.#router.announce({ hops, probesOnly: probing, onAir });
    if (probing) this.#probes.exchange(ROUTER_PROBE_ADDRESS, planBps(plan).up * scale);
    else this.#probes.end(ROUTER_PROBE_ADDRESS);
    this.#cancelNextSplit?.();
    if (changesAtMs === undefined) return;
    this.#cancelNextSplit = clock.after(changesAtMs - clock.now(), () => this.follow(this.#state));
  }

  admits(cutCell: string): boolean {
    return this.dataplane.fault === undefined && this.#applied.admissions.has(cutCell);
  }

  /** In the config's rates. Without a cell, from all neighbours together. */
  arrivedBps(cell?: string): number | undefined {
    const bps = cell === undefined ? this.#arrivals.totalBps : this.#arrivals.bpsFrom(cell);
    return bps === undefined ? undefined : Math.round(bps / this.#settings.forwarding.scale);
  }

  receivesFrom(cell: string): boolean {
    const silenceMs = this.#arrivals.silenceMs(cell, this.#context.clock.now());
    if (this.#state.duty.plan !== undefined) return silenceMs < STILL_THERE_MS.helper;
    return this.#router.routeOf(cell)?.onAir === true && silenceMs < STILL_THERE_MS.cutCell;
  }

  sendsTo(cutCell: string): boolean {
    const route = this.#router.routeOf(cutCell);
    const isHop = route?.onAir === true && route.hops.some(({ helper }) => helper === this.#cell);
    return isHop && this.#context.clock.now() - this.#sent.atMs < STILL_THERE_MS.cutCell;
  }

  get awaitsRouter(): boolean {
    return this.#router.awaitsConfirmation;
  }

  /** The share of a drill's probes that arrive, once that is known of each direction that the plan has. */
  probesArriving(): BothWays | undefined {
    const sentBps = planBps(this.#state.duty.plan);
    const shares = { up: this.#router.probesArriving, down: this.#probes.shareArrivingFrom(ROUTER_PROBE_ADDRESS) };
    const { up, down } = bothWays((direction) => (sentBps[direction] > 0 ? shares[direction] : 0));
    return up === undefined || down === undefined ? undefined : { up, down };
  }

  /** The kernel goes on forwarding as it was last told. */
  stop(): Promise<void> {
    this.#probes.endAll();
    return this.dataplane.close();
  }

  #noteApplied(state: HostState): void {
    const admitsAnother = [...state.admissions.keys()].some((cutCell) => !this.#applied.admissions.has(cutCell));
    this.#applied = state;
    if (admitsAnother) this.#onApplied();
  }

  async #count(): Promise<void> {
    const { duty, admissions } = this.#state;
    // A drill's probes are counted by themselves, and would only dilute the first count of a drain's traffic.
    const helpsUsers = [...admissions.keys()].some((cutCell) => !this.#router.routeOf(cutCell)?.probesOnly);
    if ((duty.plan === undefined || duty.probing) && !helpsUsers) return this.#arrivals.clear();
    const packets = interfaceNamed(AIR).count("tx_packets") ?? 0;
    if (packets !== this.#sent.packets) this.#sent = { packets, atMs: this.#context.clock.now() };
    if (this.#counting) return;
    this.#counting = true;
    const counts = await this.dataplane.arrivals();
    this.#counting = false;
    const headerBytes = ETHERNET_BYTES + overheadBytes(this.#settings.own.air);
    if (counts) this.#arrivals.add(counts, headerBytes, this.#context.clock.now());
  }

  #relayRoutes(): void {
    const helped = [...this.#context.config.cells.values()].filter((cell) => reachOf(cell).includes(this.#cell));
    this.#router.relayFor(helped.map(({ id }) => id));
  }

  /** A cell that is no longer listed keeps its tunnels, because it may be on the air. */
  #reconfigure(config: Config): void {
    const settings = settingsOf(config, this.#cell);
    this.#listed = settings !== undefined;
    if (settings === undefined) return;
    this.#settings = settings;
    this.#relayRoutes();
    this.follow(this.#state);
    void this.dataplane.reconcile(cellLayout(config, settings.forwarding, settings.own));
  }
}
