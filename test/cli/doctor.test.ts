import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { examineConfig } from "../../src/app/doctor/config.ts";
import { attachedStage } from "../../src/simulation/chaos/stage.ts";
import { cli } from "../support/cli.ts";
import { configFile, freePort, startCommand } from "../support/processes.ts";
import { natsServer, testWithNats } from "../support/programs.ts";
import { testConfig } from "../support/rig.ts";

test("with nothing running, it names the bus and the controller, and keeps a password to itself", async () => {
  const port = await freePort();
  const config = configFile({
    bus: { servers: `nats://me:hunter2@127.0.0.1:${port}` },
    grid: { cells: 1, controller: port },
  });
  const { code, stdout, stderr } = await cli(["doctor", "--config", config]);
  expect([code, stderr]).toEqual([1, ""]);
  expect(stdout).toMatch(/^problem +bus +cannot connect .* Start nats-server there/m);
  expect(stdout).toMatch(/^problem +ris-0 .*\(ECONNREFUSED\)\. Start "ris-backhaul ris serve"/m);
  expect(stdout).not.toContain("hunter2");
});

test("it doubts what is valid but unlikely to be meant", () => {
  const config = testConfig({
    bus: { servers: "nats://bus.example:4222" },
    cells: [{ id: "a", neighbours: [] }, { id: "b" }],
    surfaces: [{ id: "r", controller: "ris.example:50051", elements: 4, bits: 1 }],
  });
  expect(examineConfig(config).map(({ message }) => message)).toEqual([
    "2 cells and 1 surface",
    "no neighbour could help a",
    "no cell uses r",
    "plain text crosses the network to bus.example:4222",
    "plain text crosses the network to r",
  ]);
});

testWithNats("it passes a healthy cluster, and then finds old CSI, a silent cell and a wrong surface", async () => {
  const { url } = await natsServer();
  const grid = { cells: 3, surfaces: 1, elements: 16, controller: await freePort() };
  const keys = { bus: { servers: url }, timers: { heartbeat_ms: 100, repeat_ms: 200 }, grid };
  const config = configFile(keys);
  await Promise.all(["run", "simulate"].map((command) => startCommand([command, "--config", config])));
  const problems = async (path) => {
    const { code, stdout } = await cli(["doctor", "--config", path, "--json"]);
    const found = JSON.parse(stdout).findings.filter(({ level }) => level === "problem");
    return [code, ...found.map(({ subject, message }) => `${subject}: ${message}`)];
  };
  await expect.poll(() => problems(config), { timeout: 60_000 }).toEqual([0]);

  const stage = await attachedStage(testConfig(keys), pino({ level: "silent" }));
  onTestFinished(() => stage.stop());
  await stage.perform({ kind: "fault", fault: { kind: "csi_old", target: "cell-1", amount: 3_600_000 } });
  await stage.perform({ kind: "fault", fault: { kind: "crash", target: "cell-2" } });
  const wrong = configFile({ ...keys, grid: { ...grid, elements: 64 } });
  await expect
    .poll(() => problems(wrong), { timeout: 60_000 })
    .toEqual([
      1,
      "cell-1: CSI 60 min old, so its margins are wide",
      "cell-2: no heartbeat",
      "ris-0: its controller has 16 elements of 4 states, and the config 64 of 4",
    ]);
});

testWithNats("under --observe, a cell that is not armed is no problem, and a drain is refused", async () => {
  const { url } = await natsServer();
  const config = [
    "--config",
    configFile({ bus: { servers: url }, timers: { heartbeat_ms: 100 }, grid: { cells: 2, surfaces: 0 } }),
  ];
  await Promise.all([startCommand(["run", "--observe", ...config]), startCommand(["simulate", ...config])]);
  await expect
    .poll(() => cli(["doctor", ...config]), { timeout: 60_000 })
    .toMatchObject({ code: 0, stdout: expect.stringMatching(/warning +cell-0 .* only observed/) });
  expect(await cli(["drain", "cell-0", ...config])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("runs under --observe, and commands no drain"),
  });
});
