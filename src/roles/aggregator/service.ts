import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { chunksOf } from "../../bus/csi.ts";
import { topics } from "../../bus/topics.ts";
import { every } from "../../support/clock.ts";
import { Aggregator, type AggregatorEvent } from "./aggregator.ts";

/** Changes are passed on at this pace, which gathers the reports of a cut cell's neighbours into one. */
const TICK_MS = 10;

export function startAggregator(context: Context): void {
  const { clock, bus, metrics } = context;
  const aggregator = new Aggregator(context.config, clock.now());
  context.onConfigChange((config) => aggregator.reconfigure(config));

  function step(event: AggregatorEvent): void {
    for (const action of aggregator.step(event, clock.now())) {
      if (action.kind === "inputs") bus.publish(topics.inputs, action.cell, action.inputs);
      else bus.publish(topics.csiWanted, action.cell, {});
    }
  }

  bus.subscribe(topics.load, "*", (load, cell) => step({ kind: "load", cell, load }));
  bus.subscribe(topics.csi, "*", (chunk, cell) => step({ kind: "csi", cell, chunk }));
  bus.subscribe(topics.interference, "*", (interference, cell) => step({ kind: "interference", cell, interference }));
  bus.subscribe(topics.csiRequest, "*", ({ version, optimizer }, cell) => {
    const set = aggregator.csiOf(cell, clock.now());
    if (set?.header.version !== version) return;
    for (const chunk of chunksOf(set)) bus.publish(topics.csiReply, optimizer, chunk);
  });
  every(clock, TICK_MS, () => step({ kind: "tick" }));

  new Gauge({
    name: "backhaul_input_age_seconds",
    help: "Age of each cell's latest load and CSI. Absent until one has arrived.",
    labelNames: ["cell", "input"],
    registers: [metrics],
    collect() {
      this.reset();
      for (const cell of context.config.cells.keys()) {
        const { loadAgeMs, csi } = aggregator.inputsOf(cell, clock.now());
        if (loadAgeMs !== undefined) this.set({ cell, input: "load" }, loadAgeMs / 1000);
        if (csi !== undefined) this.set({ cell, input: "csi" }, csi.ageMs / 1000);
      }
    },
  });
}
