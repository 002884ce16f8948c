// The data plane's targets, with real packets on the testbed. RUNS=5 sets the number of first cuts of each kind; each
// needs a testbed of its own. With RUNS=0 only the goodput is measured. SEED picks other channels.
import { setTimeout as sleep } from "node:timers/promises";
import { DIRECTIONS } from "../dist/model/direction.js";
import { DEFAULT_NETWORK } from "../dist/testbed/config.js";
import { isOnCable, isRecovered, Meter, until } from "../dist/testbed/measure.js";
import { Testbed } from "../dist/testbed/testbed.js";
import { quantile, report } from "./support/system.js";

const RUNS = Number(process.env.RUNS ?? 3);
const SEED = Number(process.env.SEED ?? 1);
const CELL = "cell-0";
/** TCP's payload in a full-size packet, over its length on the air: 1500 bytes in Ethernet, VXLAN, UDP, IP and Ethernet. */
const PAYLOAD_SHARE = 1448 / 1564;
const SETTLE_MS = 2000;
const MEASURE_MS = 3000;

const mbps = (bps) => `${(bps / 1e6).toFixed(1)} Mbit/s`;

async function onTestbed(seed, keys, task) {
  const testbed = new Testbed(`bench-${process.pid}`);
  const simulator = { ...DEFAULT_NETWORK.simulator, seed };
  const description = await testbed.up({ network: { ...DEFAULT_NETWORK, simulator, ...keys } });
  const meters = [];
  async function meterOf(user) {
    meters.push(await Meter.open(testbed, description, user));
    return meters.at(-1);
  }
  async function cut(kind = "cut_with_alarm") {
    await testbed.apply({ kind, target: CELL });
    await until(testbed, CELL, "recovered", isRecovered);
  }
  try {
    return await task({ testbed, scale: description.scale, meter: await meterOf("user-0"), meterOf, cut });
  } finally {
    await Promise.all(meters.map((meter) => meter.close()));
    await testbed.down();
  }
}

/** Full-size datagrams at 70% of the weaker direction's rate, so that the queues hold packets but drop none. */
async function restore({ testbed, scale, meter }) {
  const { scheduleBps } = await testbed.look(CELL);
  const perSecond = (0.7 * scale * Math.min(scheduleBps.up, scheduleBps.down)) / (8 * 1564);
  async function repair() {
    await testbed.apply({ kind: "repair", target: CELL });
    await until(testbed, CELL, "restored", isOnCable);
  }
  return Object.values(await meter.losses(repair, { perSecond, bytes: 1472 }));
}

/** The cable is full of TCP both ways, so the cut also takes the RIS. */
async function firstCut(bench, kind) {
  const { meter, cut } = bench;
  for (const direction of DIRECTIONS) await meter.startTcp(direction, 4);
  await sleep(SETTLE_MS);
  const outageMs = await meter.outageMs(() => cut(kind).then(() => sleep(500)));
  await meter.stopTcp();
  return { outageMs, losses: await restore(bench) };
}

/** What the running schedule carries, averaged over one measurement. */
async function meanSchedule(testbed, direction) {
  const samplesBps = [];
  for (const endMs = performance.now() + MEASURE_MS; performance.now() < endMs; await sleep(100)) {
    samplesBps.push((await testbed.look(CELL)).scheduleBps[direction]);
  }
  return samplesBps.reduce((a, b) => a + b) / samplesBps.length;
}

async function goodput({ testbed, scale, meter }, direction, flows) {
  await meter.startTcp(direction, flows);
  // The schedule follows the traffic, so this also waits for the slots to turn to this direction.
  await sleep(2 * SETTLE_MS);
  const [goodputBps, carriedBps] = await Promise.all([meter.goodputBps(MEASURE_MS), meanSchedule(testbed, direction)]);
  const bps = goodputBps[direction];
  const share = bps / (PAYLOAD_SHARE * scale * carriedBps);
  await meter.stopTcp();
  return { bps, share };
}

async function withRis(bench) {
  await bench.cut();
  const results = {};
  for (const direction of DIRECTIONS) {
    for (const [flows, target] of [
      [8, 0.9],
      [1, 0.7],
    ]) {
      const { bps, share } = await goodput(bench, direction, flows);
      const figure = `${mbps(bps)}, ${share.toFixed(2)} of the schedule's`;
      report(`goodput of ${flows} TCP ${direction}`, figure, `≥ ${target}`, share >= target);
      results[direction] ??= bps;
    }
  }
  return results;
}

async function withoutRis(bench) {
  await bench.cut();
  const up = await goodput(bench, "up", 8);
  const down = await goodput(bench, "down", 8);
  return { up: up.bps, down: down.bps };
}

/** The hard case: the helper's user starts to want the whole cable when the cut cell's traffic is already on it. */
async function helpersOwn({ testbed, meter, meterOf, cut }) {
  for (const direction of DIRECTIONS) await meter.startTcp(direction, 4);
  await cut();
  await sleep(SETTLE_MS);
  const busiest = (await testbed.look(CELL)).status.air.granted.toSorted((a, b) => b.rateBps - a.rateBps)[0].helper;
  const own = await meterOf(busiest.replace("cell", "user"));
  async function ownGoodput(direction) {
    await own.startTcp(direction, 4);
    await sleep(SETTLE_MS / 2);
    const bps = (await own.goodputBps(MEASURE_MS))[direction];
    await own.stopTcp();
    return bps;
  }
  const relaying = { up: await ownGoodput("up"), down: await ownGoodput("down") };
  await meter.stopTcp();
  await testbed.apply({ kind: "repair", target: CELL });
  await until(testbed, CELL, "restored", isOnCable);
  for (const direction of DIRECTIONS) {
    const share = relaying[direction] / (await ownGoodput(direction));
    report(
      `a helper's own goodput ${direction} while it relays`,
      `${share.toFixed(3)} of it alone`,
      "≥ 0.98",
      share >= 0.98,
    );
  }
}

const losses = [];
for (const [kind, words] of RUNS > 0 ? Object.entries({ cut_with_alarm: "carrier lost", cut: "silent" }) : []) {
  const runs = [];
  for (let run = 0; run < RUNS; run++) runs.push(await onTestbed(SEED + run, {}, (bench) => firstCut(bench, kind)));
  losses.push(...runs.flatMap((run) => run.losses));
  for (const direction of DIRECTIONS) {
    const outagesMs = runs.map(({ outageMs }) => outageMs[direction]);
    const [median, worst] = [0.5, 1].map((share) => quantile(outagesMs, share));
    const figure = `median ${median.toFixed(0)} ms, worst ${worst.toFixed(0)} ms of ${RUNS}`;
    report(`outage ${direction} on a first cut, ${words}`, figure, "≤ 50 and ≤ 100", median <= 50 && worst <= 100);
  }
}
const [lost, sent] = ["lost", "sent"].map((key) => losses.reduce((total, each) => total + each[key], 0));
if (RUNS > 0) report("packets lost at restoration", `${lost} of ${sent}`, "none", lost === 0);

const steered = await onTestbed(SEED, {}, withRis);
await onTestbed(SEED, {}, helpersOwn);
const unsteered = await onTestbed(SEED, { policy: { borrow_ris: false } }, withoutRis);
for (const direction of DIRECTIONS) {
  report(
    `goodput of 8 TCP ${direction}, with the RIS and without`,
    `${mbps(steered[direction])} and ${mbps(unsteered[direction])}`,
  );
}
