// How well a cut cell follows a channel that moves: the real roles in virtual time, judged by the simulator.
// Shares are of the best: a fresh solve on the true channels and spare, with no margin. SEEDS=3 makes a short run.
import { pathToFileURL } from "node:url";
import { pino } from "pino";
import { topics } from "../dist/bus/topics.js";
import { parseConfig } from "../dist/config/load.js";
import { deliveredShare, grantedShare } from "../dist/model/incident.js";
import { Rig } from "../dist/simulation/rig/rig.js";
import { virtualRuntime } from "../dist/simulation/rig/runtime.js";
import { Best, solveBest } from "../dist/simulation/simulator/best.js";
import { report } from "./support/system.js";

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const SEEDS = Number(process.env.SEEDS ?? 20);
const RELEASE = pathToFileURL(process.env.RELEASE_FOLDER ?? `${import.meta.dirname}/../.tools/release`);
const CELL = "cell-0";
const FADES_DB = (process.env.FADES_DB ?? "0.5,3,6").split(",").map(Number);
const PARTS = (process.env.PARTS ?? "events,fading,noRoles").split(",");
const FADING = { share: 0.1, coherence_ms: 200 };
/** Shares no factor with the heartbeat, so that samples fall on all of its phases. */
const SAMPLE_MS = 7;

/** The demo's network, less the surfaces of the cells that stay whole. */
function networkOf(seed, fading) {
  return {
    version: 1,
    cells: Array.from({ length: 8 }, (_, index) =>
      index === 0 ? { id: CELL, ris: "ris-0" } : { id: `cell-${index}` },
    ),
    surfaces: [{ id: "ris-0", controller: ":1", elements: 512, bits: 2 }],
    simulator: { preset: "blocked", seed, ...(fading && { fading }) },
    timers: { heartbeat_ms: 10, wait_to_restore_ms: 10, repeat_ms: 200 },
  };
}

class Trial {
  /** The largest gap between reported and true survivability, from 300 ms after each change. */
  reportGap = 0;
  #changedAtMs = 0;

  static async start(seed, fading) {
    const trial = new Trial();
    const rig = await Rig.start(parseConfig(networkOf(seed, fading)), virtualRuntime(), pino({ level: "error" }), 1);
    trial.rig = rig;
    trial.best = new Best(rig.simulator, () => rig.context.clock.now(), solveBest);
    rig.context.bus.subscribe(topics.status, CELL, (status) => {
      trial.status = status;
    });
    await trial.until("arming", () => trial.status?.armed && trial.status.risBps !== undefined);
    return trial;
  }

  get survivability() {
    return this.rig.simulator.delivery(CELL).survivability;
  }

  async until(what, holds) {
    if (!(await this.rig.until(holds, 30_000, 20))) throw new Error(`waited in vain for ${what}`);
  }

  apply(kind, more) {
    this.#changedAtMs = this.rig.context.clock.now();
    this.rig.simulator.apply({ kind, target: CELL, ...more });
  }

  /** The true survivability at each sample of this time. */
  async watch(forMs) {
    const { clock } = this.rig.context;
    const samples = [];
    for (const endMs = clock.now() + forMs; clock.now() < endMs - 1e-6; ) {
      await this.rig.runtime.wait(Math.min(SAMPLE_MS, endMs - clock.now()));
      samples.push(this.survivability);
      const { incident } = this.status;
      if (!incident || !this.rig.leader || clock.now() - this.#changedAtMs < 300) continue;
      const reported = deliveredShare(incident) ?? grantedShare(incident);
      this.reportGap = Math.max(this.reportGap, Math.abs(reported - samples.at(-1)));
    }
    return samples;
  }

  /** The share of the best at a deadline. A later dip of more than one sample counts against it too. */
  async shareBy(deadlineMs, thenForMs = 300) {
    const atDeadline = (await this.watch(deadlineMs)).at(-1);
    const later = (await this.watch(thenForMs)).toSorted((a, b) => a - b);
    return Math.min(atDeadline, later[1] ?? atDeadline) / (await this.best.of(CELL));
  }

  async cutAfresh(before = () => {}) {
    this.apply("clear");
    this.apply("repair");
    await this.until(
      "restoration",
      () => this.rig.simulator.restored(CELL) && this.status.armed && !this.status.incident,
    );
    await this.rig.runtime.wait(100);
    before();
    this.apply("cut");
  }
}

async function stillChannelsOfRelease(seed) {
  const load = (path) => import(`${RELEASE}/dist/${path}.js`);
  const [{ parseConfig }, { Rig }, { virtualMedium }] = await Promise.all(
    ["files/config", "lab/rig/rig", "lab/rig/medium"].map(load),
  );
  const time = virtualMedium();
  const rig = await Rig.start(parseConfig(networkOf(seed)), time, pino({ level: "error" }), 1);
  await time.wait(2500);
  rig.simulator.apply({ kind: "cut", target: CELL });
  await time.wait(300);
  const { deliveredBps, demandBps } = rig.simulator.delivery(CELL);
  await rig.stop();
  return deliveredBps / demandBps;
}

async function events(seed, note) {
  const trial = await Trial.start(seed);
  trial.apply("cut");
  note("still", await trial.shareBy(300, 0));
  note("still, against the release", trial.survivability / (await stillChannelsOfRelease(seed)));

  for (const amount of FADES_DB) {
    trial.apply("fade", { amount });
    note("fade during", await trial.shareBy(100), `${amount} dB`);
    trial.apply("clear");
    note("fade over", await trial.shareBy(1200, 100), `${amount} dB`);
  }
  const [best] = trial.rig.simulator.delivery(CELL).streams.toSorted((a, b) => b.deliveredBps - a.deliveredBps);
  trial.apply("block", { helper: best.helper, amount: 20 });
  note("block", await trial.shareBy(300));

  for (const amount of FADES_DB) {
    await trial.cutAfresh(() => trial.apply("fade", { amount }));
    note("fade before", await trial.shareBy(100), `${amount} dB`);
  }

  await trial.cutAfresh();
  await trial.watch(300);
  trial.apply("ris_reboot", { target: "ris-0" });
  trial.apply("ris_dead", { target: "ris-0" });
  note("dead RIS", await trial.shareBy(300));
  note("report", trial.reportGap);
  await trial.rig.stop();
}

async function noRoles(seed, note) {
  const trial = await Trial.start(seed);
  trial.apply("cut");
  await trial.watch(300);
  for (const name of [...trial.rig.processes.keys()]) await trial.rig.kill(name);
  for (const amount of FADES_DB) {
    trial.apply("fade", { amount });
    note("no roles", await trial.shareBy(100, 100), `${amount} dB`);
    // The best may steer the RIS, which nobody is left to do. That of a dead RIS takes the pattern as it is.
    trial.apply("ris_dead", { target: "ris-0" });
    note("no roles, same pattern", trial.survivability / (await trial.best.of(CELL)), `${amount} dB`);
    trial.apply("ris_good", { target: "ris-0" });
    trial.apply("clear");
    await trial.watch(150);
  }
  await trial.rig.stop();
}

async function fading(seed, note) {
  const trial = await Trial.start(seed, FADING);
  trial.apply("cut");
  await trial.watch(300);
  let delivered = 0;
  let best = 0;
  for (let spell = 0; spell < 8; spell++) {
    best += await trial.best.of(CELL);
    const samples = await trial.watch(250);
    delivered += samples.reduce((sum, each) => sum + each, 0) / samples.length;
  }
  note("fading", delivered / best);
  await trial.rig.stop();
}

const figures = new Map();
for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
  const note = (name, value, detail) => {
    figures.set(name, [...(figures.get(name) ?? []), value]);
    if (process.env.VERBOSE) console.log(`seed ${seed}: ${name}${detail ? `, ${detail}` : ""}: ${value.toFixed(3)}`);
  };
  for (const part of PARTS) await { events, fading, noRoles }[part](seed, note);
}

function row(what, name, least, judged = "worst") {
  const values = figures.get(name);
  if (values === undefined) return;
  const found = { mean: values.reduce((sum, each) => sum + each, 0) / values.length, worst: Math.min(...values) };
  const figure = `mean ${found.mean.toFixed(3)}, worst ${found.worst.toFixed(3)}`;
  report(what, figure, least && `${judged} ≥ ${least}`, !least || found[judged] >= least);
}

console.log(`Channel: ${SEEDS} seeds of blocked at 10 ms heartbeats, as shares of the best`);
row("Still channels", "still");
row("Still channels, over what the release delivers", "still, against the release", 1, "mean");
row("A fade of 0.5 to 6 dB during a cut, from 100 ms", "fade during", 0.9);
row("Such a fade before a cut, from 100 ms after the cut", "fade before", 0.9);
row("From 1.2 s after a fade's end", "fade over", 0.95);
row("The best helper blocked by 20 dB, from 300 ms", "block", 0.8);
row("The held RIS loses power, from 300 ms", "dead RIS", 0.9);
row("A tenth of the power fades, with 200 ms of coherence", "fading", 0.8, "mean");
row("A fade with every role dead, from 100 ms", "no roles", 0.8);
row("The same, of the best under the pattern that is held", "no roles, same pattern", 0.8);
if (figures.has("report")) {
  const gap = Math.max(...figures.get("report"));
  report("Reported against true, from 300 ms after a change", `worst ${gap.toFixed(3)}`, "≤ 0.03", gap <= 0.03);
}
