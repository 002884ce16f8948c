import { Gauge, Histogram } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { CsiAssembler } from "../../bus/csi.ts";
import { topics } from "../../bus/topics.ts";
import { radioIdOf } from "../../config/config.ts";
import { messageOf } from "../../support/errors.ts";
import { Backlog } from "./backlog.ts";
import type { Job } from "./job.ts";
import type { Solver } from "./solver-thread.ts";

export function startOptimizer(context: Context, solver: Solver): void {
  const { bootId, clock, bus, log, metrics, onStop } = context;
  const backlog = new Backlog(context);
  const assembler = new CsiAssembler(context);
  let busy = false;

  const solveSeconds = new Histogram({
    name: "backhaul_solve_duration_seconds",
    help: "Time to make one cell's standby plans.",
    labelNames: ["purpose"],
    buckets: [0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 5],
    registers: [metrics],
  });
  for (const purpose of ["incident", "standby"]) solveSeconds.zero({ purpose });
  new Gauge({
    name: "backhaul_solve_backlog",
    help: "Requests that wait in this optimizer.",
    registers: [metrics],
    collect() {
      this.set(backlog.size);
    },
  });

  async function answer(job: Job): Promise<void> {
    const { cell } = job.csi;
    const startedAtMs = clock.now();
    try {
      const { fence } = job.request;
      // Our config may be older or newer than the coordinator's, and the plans are for ours.
      const basis = { ...job.request.basis, radioId: radioIdOf(job) };
      bus.publish(topics.solved, cell, { ...(await solver.plan(job)), basis, fence });
      solveSeconds.observe(
        { purpose: job.request.incident ? "incident" : "standby" },
        (clock.now() - startedAtMs) / 1000,
      );
    } catch (error) {
      log.error({ cell }, `could not solve, so the cell keeps the plans that it has: ${messageOf(error)}`);
    }
  }

  async function work(): Promise<void> {
    if (busy) return;
    busy = true;
    for (let job = backlog.take(); job !== undefined; job = backlog.take()) await answer(job);
    busy = false;
  }

  bus.subscribe(topics.csiReply, bootId, (chunk) => {
    // Every aggregator answers, and the first answer is enough.
    if (backlog.missingCsi(chunk.cell) !== chunk.header.version) return;
    const set = assembler.add(chunk);
    if (set !== undefined) backlog.supply(set);
    void work();
  });
  bus.subscribe(
    topics.solve,
    "*",
    (request, cell) => {
      backlog.add(cell, request, clock.now());
      const version = backlog.missingCsi(cell);
      if (version !== undefined) bus.publish(topics.csiRequest, cell, { version, optimizer: bootId });
      void work();
    },
    "optimizers",
  );
  onStop(() => solver.close());
}
