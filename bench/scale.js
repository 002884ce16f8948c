// A cluster of 1,000 cells beside one of 100, left alone for ten minutes. Then 50 cables of the large one are cut.
// MINUTES=0 goes straight to the cuts.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createLog } from "../dist/app/log.js";
import { attachedStage } from "../dist/simulation/chaos/stage.js";
import { Random } from "../dist/support/random.js";
import { cluster, quantile, report, until } from "./support/system.js";

const MINUTES = Number(process.env.MINUTES ?? 10);
const SAMPLES = 20;
const CUTS = 50;
const LONE_CUTS = 5;
/** For the standby plans around the cuts to be solved again. */
const STORMS_APART_MS = 10_000;
const MIB = 2 ** 20;

/** From Linux's /proc, which counts in hundredths of a second. */
function cpuSecondsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ");
  return (Number(fields[13]) + Number(fields[14])) / 100;
}

async function start(cells) {
  const timers = { heartbeat_ms: 100, repeat_ms: 2000, unreachable_ms: 3000, wait_to_restore_ms: 100 };
  const { config, server, command } = await cluster({ grid: { cells }, timers });
  await command("simulate");
  const metrics = await command("run");
  const startedMs = performance.now();
  await until("arming", async () => (await metrics())("backhaul_cell_armed") === cells, 600_000, 2000);
  const armingS = (performance.now() - startedMs) / 1000;
  async function sample() {
    const metric = await metrics();
    return {
      atS: performance.now() / 1000,
      cpuS: metric("process_cpu_seconds_total"),
      natsS: cpuSecondsOf(server.pid),
      solves: metric("backhaul_solve_duration_seconds_count"),
      bytes: metric("process_resident_memory_bytes"),
      incidents: metric("backhaul_incidents_total"),
    };
  }
  return { cells, config, server, armingS, sample, samples: [] };
}

function summarize({ cells, armingS, samples }) {
  const first = samples[0];
  const last = samples.at(-1);
  const perSecond = (key) => (last[key] - first[key]) / (last.atS - first.atS);
  const medianBytes = (some) =>
    quantile(
      some.map(({ bytes }) => bytes),
      0.5,
    );
  const quarter = SAMPLES / 4;
  const peakBytes = Math.max(...samples.map(({ bytes }) => bytes));
  const growth = medianBytes(samples.slice(-quarter)) / medianBytes(samples.slice(quarter, 2 * quarter));
  console.log(`\n${cells} cells for ${MINUTES} min: 100 ms heartbeats, new CSI each minute, all roles in one process`);
  report("time to arm every cell", `${armingS.toFixed(0)} s`);
  report("false cuts", last.incidents, "0", last.incidents === 0);
  report("solves for each cell and minute", ((60 * perSecond("solves")) / cells).toFixed(2));
  report("CPU of the roles", `${perSecond("cpuS").toFixed(3)} cores`);
  report("CPU of nats-server", `${perSecond("natsS").toFixed(3)} cores`);
  report("peak memory", `${(peakBytes / MIB).toFixed(0)} MiB`, "< 1 GB", peakBytes < 1e9);
  report("memory in the last quarter ÷ the second", `${growth.toFixed(2)}×`, "flat: ≤ 1.1×", growth <= 1.1);
  return { cpu: perSecond("cpuS"), peakBytes };
}

/** Cuts these cells at once, looks after `forMs`, and waits until they are restored. */
async function cut(stage, cells, forMs) {
  const all = (kind) => Promise.all(cells.map((target) => stage.perform({ kind: "fault", fault: { kind, target } })));
  await all("cut");
  await sleep(forMs);
  const truth = await stage.truth(cells);
  const violations = [...truth.violations];
  const restored = async () => {
    const later = await stage.truth(cells);
    violations.push(...later.violations);
    return later.unrestored.length === 0;
  };
  await all("repair");
  await until("the restoration", restored, 60_000, 500);
  return {
    recoveriesMs: truth.cells.map(({ recoveryMs = Infinity }) => recoveryMs),
    delivering: truth.cells.filter(({ deliversGrant }) => deliversGrant).length,
    violations,
  };
}

async function cutMany({ config }) {
  const random = new Random("scattered");
  const picked = new Set();
  while (picked.size < CUTS + LONE_CUTS) picked.add(random.pick([...config.cells.keys()]));
  const stage = await attachedStage(config, createLog("error"));
  const lonesMs = [];
  for (const cell of [...picked].slice(CUTS)) lonesMs.push(...(await cut(stage, [cell], 1500)).recoveriesMs);
  const loneMs = quantile(lonesMs, 0.5);
  console.log(`\nAmong ${config.cells.size} cells`);
  report(`the median of ${LONE_CUTS} lone cuts`, `${loneMs.toFixed(0)} ms`);
  // The first storm makes the simulator draw the channels between all who hear each other, on the cores of the roles.
  for (const which of ["at once", "again, with their channels drawn"]) {
    // Longer than the invariants' grace, so that a grant over a spare would be called.
    const { recoveriesMs, delivering, violations } = await cut(stage, [...picked].slice(0, CUTS), 15_000);
    const ratio = quantile(recoveriesMs, 0.5) / loneMs;
    console.log(`\n${CUTS} scattered cuts ${which}`);
    report("granted, and delivering the grant", delivering, "all", delivering === CUTS);
    report(
      "recovery_ms, median and worst",
      [0.5, 1].map((share) => `${quantile(recoveriesMs, share).toFixed(0)} ms`).join(", "),
    );
    report("the median ÷ a lone cut's", `${ratio.toFixed(2)}×`, "≤ 2×", ratio <= 2);
    report("invariants broken", violations.map(({ message }) => message).join("; ") || 0, "0", violations.length === 0);
    await sleep(STORMS_APART_MS);
  }
  await stage.stop();
}

async function watch(systems) {
  for (let sample = 0; sample <= SAMPLES; sample++) {
    if (sample > 0) await sleep((MINUTES * 60_000) / SAMPLES);
    for (const system of systems) system.samples.push(await system.sample());
  }
  const [small, large] = systems.map(summarize);
  console.log("\n1,000 cells ÷ 100 cells");
  for (const [what, key] of Object.entries({ CPU: "cpu", memory: "peakBytes" })) {
    report(what, `${(large[key] / small[key]).toFixed(1)}×`, "≤ 12×", large[key] <= 12 * small[key]);
  }
}

const small = MINUTES > 0 ? await start(100) : undefined;
const large = await start(1000);
if (small) await watch([small, large]);
await small?.server.stop();
await cutMany(large);
await large.server.stop();
process.exit();
