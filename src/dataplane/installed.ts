import { DipFilter } from "./dip-filter.ts";
import type { Flow, Layout, Path, Splits } from "./layout.ts";
import { pathShaping } from "./queues.ts";
import { weightedRoundRobin } from "./round-robin.ts";
import { flowCommands, splitRule } from "./ruleset.ts";

/** A layout that the kernel has, and the splits that have been written on top of it. */
export class Installed {
  readonly layout: Layout;
  /** How the kernel listed one of its chains just after it was written. */
  listing: readonly string[] = [];
  readonly dips = new DipFilter<Path>();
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
  changeTo(splits: Splits, nowMs: number): { tc: string[]; nft: string[] } {
    const rules = new Map<string, string>();
    const wantedBps = new Map<Path, number>();
    for (const [name, split] of splits) {
      const flow = this.#flows.get(name);
      const byPath = new Map<Path, number>();
      for (const [cell, rateBps] of split) {
        const path = this.#paths.get(`${flow?.to} ${cell}`);
        if (path === undefined || rateBps <= 0) continue;
        byPath.set(path, rateBps);
        wantedBps.set(path, rateBps + (wantedBps.get(path) ?? 0));
      }
      if (byPath.size > 0) rules.set(name, splitRule(weightedRoundRobin(byPath)));
    }
    const ratesBps = this.dips.filter(wantedBps, nowMs);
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
