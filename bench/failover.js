// How long a cut waits for its grant when it falls at the moment of a kill -9, on three servers with default timers.
import { setTimeout as sleep } from "node:timers/promises";
import { Deployment } from "../test/system/deployment.js";
import { STATE } from "../test/system/servers.js";

const TARGET_MS = 3000;
const ROUNDS = 3;
const ROLES = ["coordinator", "detector", "aggregator", "optimizer", "actuator"];

const system = await Deployment.plan({ timers: { heartbeat_ms: 10, wait_to_restore_ms: 10 } });
const { servers, whole } = system.nats;

const ofRole = (role) => async () => {
  const victim = role === "coordinator" ? await system.leader() : system.replicas(role)[0];
  return { kill: () => victim.kill(), start: () => system.run(role) };
};

/** Everyone joins at the first server, and scatters when it dies. So it is the server of all only once. */
const VICTIMS = [
  ["nothing", async () => ({ kill: async () => {}, start: async () => {} }), ROUNDS],
  ...ROLES.map((role) => [role === "coordinator" ? "the leader" : `one ${role}`, ofRole(role), ROUNDS]),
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
  await system.start([...ROLES, ...ROLES]);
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
