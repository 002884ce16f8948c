// The E2 nodes that the config names, kept in step with it.

import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import type { Slice } from "../../config/e2.ts";
import { isEqual } from "../../support/equal.ts";
import { E2Node, type NodeState } from "./node.ts";

export interface MappedNode {
  readonly name: string;
  readonly cell: string;
  readonly slice: Slice;
  readonly periodMs: number;
  readonly node: E2Node;
}

export class MappedNodes {
  readonly byName = new Map<string, MappedNode>();
  /** Those that the config has dropped or changed. Whoever deletes their subscriptions removes them from here. */
  readonly retired = new Set<MappedNode>();
  readonly #context: Context;

  constructor(context: Context) {
    const { byName } = this;
    this.#context = context;
    this.#followConfig();
    context.onConfigChange(() => this.#followConfig());
    new Gauge({
      name: "backhaul_e2_node_state",
      help: "1 for the state that each E2 node is in. Its load is renewed only while that is reporting.",
      labelNames: ["node", "cell", "state"],
      registers: [context.metrics],
      collect() {
        this.reset();
        for (const { name, cell, node } of byName.values()) this.set({ node: name, cell, state: node.state }, 1);
      },
    });
  }

  #followConfig(): void {
    const { nodes, periodMs } = this.#context.config.e2;
    const wanted = new Map(nodes.map((entry) => [entry.name, { ...entry, periodMs }]));
    for (const mapped of this.byName.values()) {
      const { node: _, ...settings } = mapped;
      if (isEqual(settings, wanted.get(mapped.name))) continue;
      this.byName.delete(mapped.name);
      this.retired.add(mapped);
    }
    for (const [name, settings] of wanted) {
      if (!this.byName.has(name)) this.byName.set(name, { ...settings, node: this.#newNode(settings) });
    }
  }

  #newNode({ name, cell, periodMs }: Omit<MappedNode, "node">): E2Node {
    const context = this.#context;
    function onChange(state: NodeState, reason: string): void {
      const level = state === "waiting" || state === "reporting" ? "info" : "warn";
      context.log[level]({ cell, state }, `E2 node ${name}: ${reason}`);
    }
    return new E2Node({ periodMs, capacityBps: () => context.config.cells.get(cell)!.capacityBps, onChange });
  }
}
