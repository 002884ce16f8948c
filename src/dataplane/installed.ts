import { DipFilter } from "./dip-filter.ts";
import type { Flow, Layout, Path, Split, Splits } from "./layout.ts";
import { flowShaping } from "./queues.ts";
import { weightedRoundRobin } from "./round-robin.ts";
import { flowCommands, splitRule } from "./ruleset.ts";

/**
 * The share of its paths' rate at which a split flow is sent. A change of plan can leave a backlog at one helper, which
 * reorders packets. On a path that is kept exactly full, it would never drain.
 */
const SPLIT_LOAD = 0.985;

/** A layout that the kernel has, and the splits that have been written on top of it. */
export class Installed {
  readonly layout: Layout;
  /** How the kernel listed one of its chains just after it was written. */
  listing: readonly string[] = [];
  readonly dips = new DipFilter<Flow>();
  readonly #flows: ReadonlyMap<string, Flow>;
  readonly #paths: ReadonlyMap<string, Path>;
  #rules = new Map<Flow, string>();
  #ratesBps = new Map<Flow, number>();

  constructor(layout: Layout) {
    this.layout = layout;
    this.#flows = new Map(layout.flows.map((flow) => [flow.name, flow]));
    this.#paths = new Map(layout.paths.map((path) => [`${path.device} ${path.cell}`, path]));
  }

  /** The commands that lead from the last splits to these. A flow that has ended keeps its rate, and its queue empties. */
  changeTo(splits: Splits, nowMs: number): { tc: string[]; nft: string[] } {
    const rules = new Map<Flow, string>();
    const wantedBps = new Map<Flow, number>();
    for (const [name, split] of splits) {
      const flow = this.#flows.get(name);
      if (flow === undefined) continue;
      const { turns, rateBps } = weightedRoundRobin(this.#byPath(flow, split));
      if (turns.length === 0) continue;
      rules.set(flow, splitRule(turns));
      wantedBps.set(flow, turns.length > 1 ? SPLIT_LOAD * rateBps : rateBps);
    }
    const ratesBps = this.dips.filter(wantedBps, nowMs);
    const tc = [...ratesBps]
      .filter(([flow, rateBps]) => rateBps !== this.#ratesBps.get(flow))
      .flatMap(([flow, rateBps]) => flowShaping(this.layout, flow, rateBps));
    const nft = [...new Set([...this.#rules.keys(), ...rules.keys()])]
      .filter((flow) => rules.get(flow) !== this.#rules.get(flow))
      .flatMap((flow) => flowCommands(flow.name, rules.get(flow) ?? ""));
    this.#rules = rules;
    this.#ratesBps = ratesBps;
    return { tc, nft };
  }

  /** A cell that this host has no tunnel to is left out. */
  #byPath({ to }: Flow, split: Split): Map<Path, number> {
    const byPath = new Map<Path, number>();
    for (const [cell, rateBps] of split) {
      const path = this.#paths.get(`${to} ${cell}`);
      if (path) byPath.set(path, rateBps);
    }
    return byPath;
  }
}
