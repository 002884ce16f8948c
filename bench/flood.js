// What a flood on the bus costs a cut, and the roles' memory, against the same system left in peace.
import { setTimeout as sleep } from "node:timers/promises";
import { Deployment } from "../test/system/deployment.js";
import { quantile } from "./support/measure.js";

const PER_SECOND = Number(process.env.FLOOD_PER_SECOND ?? 200_000);
const CUTS = 9;
const LIMITS = { delay: 1.5, memory: 1.25 };
const KINDS = ["valid", "rubbish", "unknown", "strangers", "large"];

const system = await Deployment.plan({ servers: 1, timers: { heartbeat_ms: 10, wait_to_restore_ms: 10 } });

/** From each cut until the cell has confirmed its grant, with the RIS. */
async function recoveries() {
  const times = [];
  for (let cut = 0; cut < CUTS; cut++) {
    const cutAtMs = Date.now();
    times.push((await system.cut("b")).recoveredAtMs - cutAtMs);
    await system.repair("b");
    await sleep(100);
  }
  return { medianMs: quantile(times, 0.5), worstMs: Math.max(...times) };
}

async function under(kind) {
  const flooder = system.flood([kind], PER_SECOND, 60);
  await sleep(1000);
  const times = await recoveries();
  await flooder.kill();
  return { ...times, perSecond: Math.round(flooder.lines.at(-1) / (kind === "large" ? 1000 : 1)) };
}

const residentMb = async () => (await system.replicas("all")[0].metric("process_resident_memory_bytes")) / 1e6;

try {
  await system.start(["all"]);
  await recoveries();
  console.log(`Flood: ${CUTS} cuts in peace and ${CUTS} under each kind, at 10 ms heartbeats`);
  const rows = {};
  const calmMb = await residentMb();
  for (const kind of [...KINDS, "same-subject"]) {
    const calm = await recoveries();
    const { medianMs, worstMs, perSecond } = await under(kind);
    rows[kind] = {
      "messages/s": perSecond,
      "calm ms": calm.medianMs,
      "median ms": medianMs,
      "× calm": Number((medianMs / calm.medianMs).toFixed(2)),
      "worst ms": worstMs,
      MB: Math.round(await residentMb()),
    };
  }
  console.table(rows);

  await system.flood(KINDS, PER_SECOND, 15).ended;
  const ratios = {
    delay: Math.max(...KINDS.map((kind) => rows[kind]["× calm"])),
    memory: (await residentMb()) / calmMb,
  };
  console.log(`Worst median delay: ${ratios.delay.toFixed(2)}× calm (at most ${LIMITS.delay}; same-subject aside)`);
  console.log(`Memory after 15 s more of all kinds: ${ratios.memory.toFixed(2)}× calm (at most ${LIMITS.memory})`);
  if (!(ratios.delay <= LIMITS.delay && ratios.memory <= LIMITS.memory)) process.exitCode = 1;
} finally {
  await system.stop();
}
