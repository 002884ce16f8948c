// From a recovery in virtual time, through the recorder and JetStream, to `incidents export` and `evaluate`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { Host } from "../../src/app/host.ts";
import { startRoles } from "../../src/app/roles.ts";
import { NatsBus } from "../../src/bus/nats.ts";
import { readProblem } from "../../src/files/problem-file.ts";
import { offeredBps } from "../../src/model/plan.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { writeIncident } from "../../src/store/records.ts";
import { MemoryBucket } from "../../src/store/store.ts";
import { cli, scratchFolder } from "../support/cli.ts";
import { natsServer, testWithNats } from "../support/programs.ts";
import { armedRig } from "../support/rig.ts";

/** A running incident of cell-0, under a coordinator whose store keeps decisions. */
async function recorded() {
  const bench = await armedRig({ grid: { cells: 4, elements: 32 } });
  const { rig, statuses, until, fault } = bench;
  const decisions = new MemoryBucket();
  await rig.kill(rig.leader);
  const { config, log } = rig.context;
  const bus = await rig.runtime.connect(config, log);
  const host = new Host({ bootId: "recording", config, clock: rig.runtime.clock, bus, log });
  onTestFinished(() => host.abandon());
  await startRoles(host.context, ["coordinator"], { store: () => ({ ...rig.store, decisions }) });
  statuses.clear();
  await until(() => statuses.get("cell-0")?.armed, 10_000);
  fault("cut", "cell-0");
  await until(() => statuses.get("cell-0").incident?.stage === "recovered");
  await bench.wait(500);
  const incident = () => statuses.get("cell-0").incident;
  return { ...bench, decisions, incident };
}

testWithNats("the first grant and a later one are exported, and evaluate finds no fault in either", async () => {
  const { decisions, incident, fault, wait } = await recorded();
  const { helper } = incident().helpers[0];
  fault("load", helper, 995e6);
  await wait(2500);

  const { url } = await natsServer();
  const bus = await NatsBus.connect({ servers: [url] });
  onTestFinished(() => bus.close());
  const store = storeOn(bus, "default");
  const written = (write) => expect.poll(() => write().then(() => true)).toBe(true);
  await written(() => writeIncident(store, incident()));
  for (const prefix of ["decision", "csi"]) {
    for (const { key, value } of await decisions.list(prefix)) await written(() => store.decisions.put(key, value));
  }

  async function exported(...flags) {
    const out = join(scratchFolder(), "new");
    const files = ["problem.npz", "schedule.json"].map((name) => join(out, name));
    expect(await cli(["incidents", "export", incident().id, "--out", out, "--bus", url, ...flags])).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/after the cut: [\d.]+ Mbit.s .*The problem leaves out margins,/s),
    });
    expect(await cli(["evaluate", ...files])).toMatchObject({ code: 0 });
    const problem = await readProblem(files[0]);
    const spareBps = problem.spareBps[problem.neighbourNames.indexOf(helper)];
    return { spareBps, schedule: JSON.parse(readFileSync(files[1], "utf8")) };
  }
  const [first, later] = await Promise.all([exported(), exported("--at", "3s")]);
  expect(first.schedule.survivability).toBeCloseTo(incident().history.find(({ granted }) => granted > 0).granted, 3);
  expect(first.spareBps).toBeGreaterThan(50e6);
  expect(later.spareBps).toBeCloseTo(5e6);
  expect(later.schedule.up_bps / offeredBps(incident().helpers).up).toBeCloseTo(1, 6);
});
