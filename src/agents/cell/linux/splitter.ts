import { flowNames, type Split, type Splits } from "../../../dataplane/layout.ts";
import { FLUSH_MS } from "../../../dataplane/queues.ts";
import { type BothWays, DIRECTIONS, type Direction } from "../../../model/direction.ts";
import { ratesByHelper } from "../../../model/plan.ts";
import type { HostState } from "./host-state.ts";

/** The time that a helper gets to take up a new plan, before packets that have another way are sent to it. */
const JOIN_MS = 30;
const RELAY_FLOWS = { up: flowNames.relayUp, down: flowNames.relayDown } as const;

export interface Forwarded {
  /** In the config's rates. */
  readonly splits: Splits;
  /** What the router may send down through each helper. */
  readonly downBps: Split;
  /** When to ask again, although the state has not changed. */
  readonly changesAtMs: number | undefined;
}

function carries(helpers: readonly [string, BothWays][], direction: Direction): boolean {
  return helpers.some(([, bps]) => bps[direction] > 0);
}

/** Turns a cell's states into splits, and makes before it breaks, so that no change loses a packet. */
export class Splitter {
  readonly #cell: string;
  /** When each of the plan's helpers may first be used. */
  #usableAtMs = new Map<string, number>();
  /** By flow. An admission that has ended stays until `untilMs`, for the packets that were already on their way. */
  readonly #relayed = new Map<string, { readonly split: Split; untilMs?: number }>();

  constructor(cell: string) {
    this.#cell = cell;
  }

  split({ duty, admissions }: HostState, nowMs: number): Forwarded {
    const helpers = this.#usable(ratesByHelper(duty.onAir || duty.probing ? duty.plan : undefined), nowMs);
    this.#followAdmissions(admissions, nowMs);
    const splits = new Map([...this.#relayed].map(([flow, { split }]) => [flow, split]));
    const ownFlow = duty.probing ? flowNames.probes(this.#cell) : flowNames.users(this.#cell);
    splits.set(ownFlow, new Map(helpers.map(([helper, { up }]) => [helper, up])));
    const timesMs = [...this.#usableAtMs.values(), ...[...this.#relayed.values()].map(({ untilMs = 0 }) => untilMs)];
    const comingMs = timesMs.filter((atMs) => atMs > nowMs);
    return {
      splits,
      downBps: new Map(helpers.filter(([, { down }]) => down > 0).map(([helper, { down }]) => [helper, down])),
      changesAtMs: comingMs.length > 0 ? Math.min(...comingMs) : undefined,
    };
  }

  #usable(rates: ReadonlyMap<string, BothWays>, nowMs: number): [string, BothWays][] {
    const carrying = [...rates].filter(([, { up, down }]) => up + down > 0);
    const before = this.#usableAtMs;
    const inUse = carrying.filter(([helper]) => (before.get(helper) ?? Number.POSITIVE_INFINITY) <= nowMs);
    // New helpers can wait only if those in use leave no direction without a path.
    const canWait = DIRECTIONS.every((direction) => carries(inUse, direction) === carries(carrying, direction));
    const usableAtMs = (helper: string): number => (canWait ? (before.get(helper) ?? nowMs + JOIN_MS) : nowMs);
    this.#usableAtMs = new Map(carrying.map(([helper]) => [helper, usableAtMs(helper)]));
    return canWait ? inUse : carrying;
  }

  #followAdmissions(admissions: HostState["admissions"], nowMs: number): void {
    for (const relayed of this.#relayed.values()) relayed.untilMs ??= nowMs + FLUSH_MS;
    for (const [cutCell, { admittedBps }] of admissions) {
      for (const direction of DIRECTIONS.filter((each) => admittedBps[each] > 0)) {
        this.#relayed.set(RELAY_FLOWS[direction](cutCell), { split: new Map([[cutCell, admittedBps[direction]]]) });
      }
    }
    for (const [flow, { untilMs }] of this.#relayed)
      if (untilMs !== undefined && untilMs <= nowMs) this.#relayed.delete(flow);
  }
}
