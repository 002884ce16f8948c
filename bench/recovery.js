// How long a recovery takes over NATS and gRPC. The roles are one process, and the simulator is this one.
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createLog } from "../dist/app/log.js";
import { connectBus, realHost } from "../dist/app/process.js";
import { topics } from "../dist/bus/topics.js";
import { serveSurfaces } from "../dist/ris/server.js";
import { serveSimulator } from "../dist/simulation/simulator/serve.js";
import { SimulatedRis } from "../dist/simulation/simulator/simulated-ris.js";
import { Simulator } from "../dist/simulation/simulator/simulator.js";
import { formatAddress } from "../dist/support/address.js";
import { Random } from "../dist/support/random.js";
import { cluster, quantile, report, startNode, until } from "./support/system.js";

const CUTS = Number(process.env.CUTS ?? 200);
const BARE_PATH = fileURLToPath(new URL("support/bare-path.js", import.meta.url));

async function measure(switchMs) {
  const keys = { grid: { cells: 8 }, timers: { wait_to_restore_ms: 0 }, simulator: { switch_ms: switchMs } };
  const { config, server, command } = await cluster(keys);
  const log = createLog("error");
  const bus = await connectBus(config, log);
  const host = realHost(config, bus, log);
  const simulator = new Simulator(host.context, bus);
  await serveSimulator(host.context, simulator);
  const bareRis = new SimulatedRis(config, config.surfaces.get("ris-0"), host.context.clock, () => {});
  const bareServer = await serveSurfaces(new Map([["bare", bareRis]]), { host: "127.0.0.1", port: 0 });

  // Each moment is when this process first hears of it, so the hop to here cancels out.
  let at = {};
  const note = (moment) => {
    at[moment] ??= performance.now();
  };
  const watch = (topic, id, moment, happened) =>
    host.context.bus.subscribe(topic, id, (m) => happened(m) && note(moment));
  watch(topics.status, "cell-0", "idle", ({ armed, risBps, incident }) => armed && risBps && !incident);
  watch(topics.links, "*", "cut", ({ cells }) => cells.some(({ cell, link }) => cell === "cell-0" && link === "cut"));
  watch(topics.risState, "ris-0", "held", ({ reading }) => reading?.holder === "cell-0");
  watch(topics.status, "cell-0", "restored", ({ incident }) => incident?.stage === "restored");
  bus.subscribe("bare.*", (subject) => note(subject), { lane: "urgent" });
  await bus.flush();
  startNode([BARE_PATH, server.url, formatAddress(bareServer.address)]);
  await command("run");
  await until("arming", () => at.idle && at["bare.ready"]);

  const random = new Random("cuts");
  const times = { recovery: [], ours: [], bare: [] };
  for (let cut = 0; cut < CUTS; cut++) {
    await sleep(60 + 10 * random.uniform());
    at = {};
    simulator.apply({ kind: "cut", target: "cell-0" });
    await until("the recovery", () => at.held && simulator.recoveryMs("cell-0"));
    times.recovery.push(simulator.recoveryMs("cell-0"));
    times.ours.push(at.held - at.cut);
    simulator.apply({ kind: "repair", target: "cell-0" });
    await until("the restoration", () => at.restored);
    await sleep(30);
    bus.publish("bare.heard", new Uint8Array(), "urgent");
    await until("the bare path", () => at["bare.held"]);
    times.bare.push(at["bare.held"] - at["bare.cut"]);
  }
  bareServer.close();
  await host.stop();
  await server.stop();
  return times;
}

const ms = (values, share) => `${quantile(values, share).toFixed(1)} ms`;

for (const switchMs of [6, 0]) {
  const { recovery, ours, bare } = await measure(switchMs);
  const ratio = quantile(ours, 0.5) / quantile(bare, 0.5);
  console.log(`\n${CUTS} cuts, 10 ms heartbeats, a RIS that switches in ${switchMs} ms`);
  report("recovery_ms, median", ms(recovery, 0.5), "≤ 50 ms", quantile(recovery, 0.5) <= 50);
  report("recovery_ms, 99th percentile", ms(recovery, 0.99));
  report("recovery_ms, the first cut of new processes", `${recovery[0].toFixed(1)} ms`);
  report("confirmed cut to the RIS's acknowledgement, median", ms(ours, 0.5));
  report("the bare NATS hops and gRPC call, median", ms(bare, 0.5));
  report("their ratio", `${ratio.toFixed(2)}×`, "≤ 3×", ratio <= 3);
}
process.exit();
