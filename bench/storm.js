// Many cuts at once among 100 cells: how long they take in virtual time, and what they cost the coordinator afterwards.
import { setTimeout as sleep } from "node:timers/promises";
import { createLog } from "../dist/app/log.js";
import { topics } from "../dist/bus/topics.js";
import { parseConfig } from "../dist/config/load.js";
import { attachedStage } from "../dist/simulation/chaos/stage.js";
import { Rig } from "../dist/simulation/rig/rig.js";
import { virtualRuntime } from "../dist/simulation/rig/runtime.js";
import { cluster, report, until, watchBus } from "./support/system.js";

const SEEDS = Number(process.env.SEEDS ?? 3);
const PARTS = (process.env.PARTS ?? "virtual,live").split(",");
const TARGET_MS = 600;
const WATCH_MS = 15_000;

const names = (count, step) => Array.from({ length: count }, (_, index) => `cell-${step * index}`);
// The grid is numbered outward from its centre, so the first cells are each other's neighbours.
const STORMS = { "25 scattered": names(25, 4), "20 neighbouring": names(20, 1) };

const network = (seed) => ({
  grid: { cells: 100, elements: 32 },
  timers: { heartbeat_ms: 100 },
  simulator: { traffic: "uniform", eta: 0.5, seed },
});

async function inVirtualTime(cut, seed) {
  const config = parseConfig({ version: 1, ...network(seed) });
  const rig = await Rig.start(config, virtualRuntime(), createLog("error"), 1);
  const armed = new Set();
  let solves = 0;
  let lastSolveAtMs = 0;
  const { bus, clock } = rig.context;
  bus.subscribe(topics.status, "*", (status, cell) => status.armed && armed.add(cell));
  await rig.until(() => armed.size === config.cells.size, 60_000, 100);
  bus.subscribe(topics.solve, "*", ({ incident }) => {
    if (!incident) return;
    solves++;
    lastSolveAtMs = clock.now();
  });

  const cutAtMs = clock.now();
  for (const target of cut) rig.simulator.apply({ kind: "cut", target });
  await rig.until(() => clock.now() - Math.max(cutAtMs, lastSolveAtMs) > 1500, 20_000, 100);
  const helped = cut.filter((id) => config.cells.get(id).neighbours.some((helper) => !cut.includes(helper)));
  const worstMs = Math.max(...helped.map((id) => rig.simulator.recoveryMs(id) ?? Infinity));
  const survivability = cut.reduce((sum, id) => sum + rig.simulator.delivery(id).survivability, 0) / cut.length;
  await rig.stop();
  return { worstMs, solves, restMs: lastSolveAtMs - cutAtMs, survivability };
}

async function live(cut) {
  const { config, server, command } = await cluster(network(1));
  await command("simulate");
  const others = await command("run", "--role", "detector,aggregator,optimizer,actuator");
  const coordinator = await command("run", "--role", "coordinator");
  await until("arming", async () => (await coordinator())("backhaul_cell_armed") === config.cells.size, 300_000, 1000);
  const stage = await attachedStage(config, createLog("error"));
  const epochs = new Set();
  const watcher = await watchBus(config);
  watcher.context.bus.subscribe(topics.leader, "*", ({ epoch }) => epochs.add(epoch.counter));
  async function cores() {
    await sleep(WATCH_MS);
    const before = (await coordinator())("process_cpu_seconds_total");
    await sleep(WATCH_MS);
    return ((await coordinator())("process_cpu_seconds_total") - before) / (WATCH_MS / 1000);
  }

  const idle = await cores();
  await Promise.all(cut.map((target) => stage.perform({ kind: "fault", fault: { kind: "cut", target } })));
  const settled = await cores();
  const shed =
    (await others())("backhaul_messages_dropped_total") + (await coordinator())("backhaul_messages_dropped_total");
  console.log(`\n${cut.length} scattered cuts among 100 cells, live`);
  report("the coordinator's CPU, idle and once settled", `${idle.toFixed(3)} and ${settled.toFixed(3)} cores`);
  report("their ratio", `${(settled / idle).toFixed(2)}×`, "≤ 2×", settled <= 2 * idle);
  report("leases lost", epochs.size - 1, "0", epochs.size === 1);
  report("messages dropped", shed, "0", shed === 0);
  await Promise.all([stage.stop(), watcher.stop()]);
  await server.stop();
}

for (const [name, cut] of PARTS.includes("virtual") ? Object.entries(STORMS) : []) {
  const runs = [];
  for (let seed = 1; seed <= SEEDS; seed++) runs.push(await inVirtualTime(cut, seed));
  const most = (key) => Math.max(...runs.map((run) => run[key]));
  console.log(`\n${name} cuts among 100 cells, in virtual time, 100 ms heartbeats, ${SEEDS} seeds`);
  const worstMs = most("worstMs");
  report(
    "slowest recovery of a cell with a live neighbour",
    `${worstMs.toFixed(0)} ms`,
    `≤ ${TARGET_MS} ms`,
    worstMs <= TARGET_MS,
  );
  report("solves for the cut cells, and the time of the last", `${most("solves")}, ${most("restMs").toFixed(0)} ms`);
  report("mean survivability at rest, by seed", runs.map(({ survivability }) => survivability.toFixed(2)).join(", "));
}
if (PARTS.includes("live")) await live(STORMS["25 scattered"]);
process.exit();
