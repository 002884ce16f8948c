// How long a cut waits for its grant when it falls at the moment of a kill -9, on three servers at 50 ms heartbeats.
import { setTimeout as sleep } from "node:timers/promises";
import { Deployment } from "../test/system/deployment.js";
import { STATE } from "../test/system/servers.js";

const TARGET_MS = 3000;
const ROUNDS = 3;

const system = await Deployment.plan({ timers: { wait_to_restore_ms: 10 } });
const { servers, whole } = system.nats;

/** Each of the two processes runs every role, so one kill takes a replica of them all. */
const replica = (leading) => async () => {
  const leader = await system.leader();
  const victim = system.replicas("all").find((each) => (each === leader) === leading);
  return { kill: () => victim.kill(), start: () => system.run("all") };
};

/** Everyone joins at the first server, and scatters when it dies. So it is the server of all only once. */
const VICTIMS = [
  ["nothing", async () => ({ kill: async () => {}, start: async () => {} }), ROUNDS],
  ["the leader's process", replica(true), ROUNDS],
  ["the other process", replica(false), ROUNDS],
  ["the server that all use", async () => servers[0], 1],
  ["JetStream's leader", () => whole(STATE), ROUNDS],
];

async function round(victim) {
  let recoveredMs;
  const least = await system.leastDelivered("a", async () => {
    const killedAtMs = Date.now();
    await victim.kill();
    recoveredMs = (await system.cut("b")).recoveredAtMs - killedAtMs;
    await system.repair("b");
  });
  await victim.start();
  // The newcomer gets the time to hear everyone.
  await sleep(1000);
  return { recoveredMs, least };
}

try {
  await system.start(["all", "all"]);
  await system.cut("a");
  await whole(STATE);
  const rows = {};
  for (const [name, choose, count] of VICTIMS) {
    const rounds = [];
    while (rounds.length < count) rounds.push(await round(await choose()));
    const worstMs = Math.max(...rounds.map(({ recoveredMs }) => recoveredMs));
    const least = Math.min(...rounds.map((each) => each.least));
    rows[name] = { kills: count, "worst ms": worstMs, "running recovery kept": `${(100 * least).toFixed(1)}%` };
    if (!(worstMs <= TARGET_MS && least > 0.99)) process.exitCode = 1;
  }
  console.log(`Failover: from kill -9 until a new cut runs its grant (at most ${TARGET_MS} ms)`);
  console.table(rows);
} finally {
  await system.stop();
}
