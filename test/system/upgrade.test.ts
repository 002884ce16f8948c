// The first release's processes beside today's.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { writeProblem } from "../../src/files/problem-file.ts";
import { MAIN, scratchFolder } from "../support/cli.ts";
import { drawn } from "../support/drawn.ts";
import { testWith, testWithNats } from "../support/programs.ts";
import { launch, until } from "./processes.js";
import { expectLog, planned } from "./support.ts";
import { inRelease, keysMissingFrom, missingFrom, outputOf, RELEASE_MAIN } from "./upgrade-support.ts";

const ROLES = ["gateway", "actuator", "optimizer", "aggregator", "detector", "coordinator"];
/** A stalled machine must not pass for a cut, a lost cell or a dead RIS. */
const PATIENT = { heartbeat_ms: 100, miss_limit: 30, unreachable_ms: 30_000, ris_deadline_ms: 10_000 };
const TIMEOUT_MS = 600_000;

async function metricNames({ url }) {
  const text = await (await fetch(`${url}/metrics`)).text();
  return text.match(/(?<=^# TYPE )backhaul_.*/gm);
}

/** A command's JSON, once `ready` holds for it. */
function printed(main, system, command, ready) {
  const read = async () => JSON.parse(await outputOf(main, command, "--json", "--config", system.configFile));
  return until(`${command} to answer`, () => read().then((json) => ready(json) && json), 300);
}

testWithNats(
  "the roles are upgraded one at a time during a cut, which loses nothing, and old cells and controllers go on",
  async () => {
    const system = await planned({ servers: 1, timers: PATIENT });
    system.main = RELEASE_MAIN;
    await system.start(ROLES);
    const closed = await system.cut("b");
    await system.repair("b");
    const open = await system.cut("a");
    const recovered = ({ incidents }) => incidents.some(({ stage }) => stage === "recovered");
    const ask = (main) => Promise.all(["incidents", "status"].map((name) => printed(main, system, name, recovered)));
    const before = await ask(RELEASE_MAIN);

    system.main = MAIN;
    const least = await system.leastDelivered("a", async () => {
      for (const role of ROLES) {
        const [old] = system.replicas(role);
        const upgraded = await system.run(role);
        expect(missingFrom(await metricNames(upgraded), await metricNames(old)), role).toEqual([]);
        old.signal("SIGTERM");
        await old.ended;
      }
      await system.leader();
      // The release's cells and controllers, under today's roles alone.
      await system.cut("b");
      await system.repair("b");
    });
    expect(least).toBeGreaterThan(0.99);
    expect(system.statuses.get("a").incident).toMatchObject({ id: open.id, detectedAtMs: open.detectedAtMs });

    const after = await ask(MAIN);
    expect(keysMissingFrom(after, before)).toEqual([]);
    expect(after[0].incidents[0]).toMatchObject(before[0].incidents[0]);
    const [oldReading] = await ask(RELEASE_MAIN);
    expect(oldReading.incidents.map(({ id }) => id)).toEqual(expect.arrayContaining([closed.id, open.id]));

    await system.repair("a");
    const last = await printed(MAIN, system, "incidents", ({ incidents }) => incidents.length === 3);
    await expectLog(
      system,
      [closed, open, last.incidents[2]].map(({ id }) => [id, "restored"]),
    );
    const errors = system.processes.flatMap(({ logs }) => logs()).filter(({ level }) => level === "error");
    expect(errors).toEqual([]);
  },
  TIMEOUT_MS,
);

testWithNats(
  "today's cells and controllers recover under the release's roles, so either side may be upgraded first",
  async () => {
    const system = await planned({ servers: 1, timers: PATIENT });
    await system.nats.servers[0].start();
    system.main = RELEASE_MAIN;
    await system.run("all");
    system.main = MAIN;
    await system.start([], []);
    const { id } = await system.cut("a");
    await system.repair("a");
    await expectLog(system, [[id, "restored"]]);
  },
  TIMEOUT_MS,
);

/** A real agent on loopback, whose `--exec` is the release's example script. */
async function hostCell(main, system, id) {
  const folder = scratchFolder();
  const csi = join(folder, "csi");
  const steps = join(folder, "steps");
  mkdirSync(csi);
  await writeProblem(join(csi, "channels.npz"), drawn(1, { neighbours: 1, elements: 0 }));
  const script = `python3 '${inRelease("examples/testbed/apply.py")}' >>'${steps}'`;
  const flags = ["--interface", "lo", "--csi", csi, "--exec", script, "--exec-timeout-ms", "60000"];
  const agent = launch(process.execPath, [main, "cell", id, "--config", system.configFile, ...flags]);
  onTestFinished(() => agent.kill());
  return () => (existsSync(steps) ? readFileSync(steps, "utf8").trim().split("\n").at(-1) : "");
}

testWith("nats-server", "python3")(
  "an old agent and a new one help each other under today's roles, and the release's script runs under both",
  async () => {
    const cells = ["old", "new"].map((id) => ({ id, capacity_bps: 1e12, load_bps: 1e6 }));
    const system = await planned({ servers: 1, timers: PATIENT });
    await system.startWithoutSimulator({ cells, surfaces: [] }, ["all"]);
    const lastStep = { old: await hostCell(RELEASE_MAIN, system, "old"), new: await hostCell(MAIN, system, "new") };

    for (const [cut, helper] of [
      ["old", "new"],
      ["new", "old"],
    ]) {
      // Loopback cannot be cut, so an alarm says that it is.
      const whileAlarm = (raised, what, holds) =>
        until(what, () => {
          system.bus.publish(topics.alarm, cut, { source: "test", raised });
          return holds();
        });
      await until(`${cut} to be armed`, () => system.statuses.get(cut)?.armed);
      const sends = new RegExp(`^${cut}: on the air, send [\\d.]+ Mbit/s to ${helper} at [\\d.]+ W$`);
      const admits = new RegExp(`^${helper}: on the cable, admit [\\d.]+ Mbit/s from ${cut}$`);
      await whileAlarm(true, "the recovery", () => sends.test(lastStep[cut]()) && admits.test(lastStep[helper]()));
      await whileAlarm(false, "the return", () =>
        [cut, helper].every((id) => lastStep[id]() === `${id}: on the cable`),
      );
      await expect.poll(() => system.statuses.get(cut).incident?.stage ?? "restored").toBe("restored");
    }
  },
  TIMEOUT_MS,
);
