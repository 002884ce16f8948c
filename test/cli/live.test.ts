// The built command, over a real nats-server and real gRPC.

import { expect, test } from "vitest";
import { NatsBus } from "../../src/bus/nats.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { cli, scratchFile } from "../support/cli.ts";
import { busyPort, configFile, freePort, startCommand } from "../support/processes.ts";
import { natsServer, testWithNats } from "../support/programs.ts";

function expectOneLine({ code, stdout, stderr }, exitCode, cause) {
  expect({ code, stdout, stderr }).toEqual({
    code: exitCode,
    stdout: "",
    stderr: expect.stringMatching(/^ris-backhaul: .*\n$/),
  });
  expect(stderr).toContain(cause);
}

testWithNats("the demo starts a nats-server, recovers with the RIS, and restores", async () => {
  const { code, stdout } = await cli(["demo", "--json"]);
  const result = JSON.parse(stdout);
  expect([code, result]).toEqual([
    0,
    {
      bus: "nats",
      demand_bps: 800e6,
      delivered_bps: expect.any(Number),
      survivability: result.delivered_bps / 800e6,
      survivability_no_ris: expect.any(Number),
      recovery_ms: expect.any(Number),
      restored: true,
    },
  ]);
  expect(result.survivability_no_ris).toBeGreaterThan(0.4);
  expect(result.survivability).toBeGreaterThan(result.survivability_no_ris + 0.05);
});

test("with no nats-server, the demo says that it uses the embedded bus, and tells the story in order", async () => {
  const { code, stdout } = await cli(["demo"], { env: { PATH: "" } });
  expect(code).toBe(0);
  expect(stdout).toContain("Using the embedded bus, because there is no nats-server on PATH.");
  expect(stdout).toMatch(
    / cut .* detected .* RIS held .* helpers: cell-\d \d+ Mbit.* with the RIS.* repaired .* restored /s,
  );
});

testWithNats("a process for each role recovers as one process does, and each stops cleanly", async () => {
  const { url } = await natsServer();
  const config = configFile({
    bus: { servers: url },
    timers: { heartbeat_ms: 50, wait_to_restore_ms: 200 },
    grid: { cells: 8, controller: `127.0.0.1:${await freePort()}` },
  });
  const commands = ["coordinator", "detector", "aggregator", "optimizer", "actuator"].map((role) => [
    "run",
    "--role",
    role,
  ]);
  const all = await Promise.all([["simulate"], ...commands].map((args) => startCommand([...args, "--config", config])));
  const [simulator, coordinator] = all;
  const survivability = () => simulator.metric('backhaul_simulated_survivability_ratio{cell="cell-0"}');
  await expect.poll(() => coordinator.metric('backhaul_cell_armed{cell="cell-0"}')).toBe(1);

  expectOneLine(await cli(["cut", "cell-99", "--config", config]), 2, 'no cell "cell-99". It has cell-0, cell-1');
  expect(await cli(["cut", "cell-0", "--config", config])).toMatchObject({
    code: 0,
    stdout: "The cable of cell-0 is cut.\n",
  });
  await expect.poll(async () => Math.abs((await survivability()) - 0.75)).toBeLessThan(0.04);
  expect((await cli(["repair", "cell-0", "--bus", url])).code).toBe(0);
  await expect.poll(() => coordinator.logs().map(({ msg }) => msg)).toContain("incident restored");
  expect(await survivability()).toBe(1);

  for (const { url: http, child, exited, lines, logs } of all) {
    for (const probe of ["alive", "ready"]) expect((await fetch(`${http}/ric/v1/health/${probe}`)).status).toBe(200);
    child.kill("SIGTERM");
    expect([await exited, logs().length, logs().at(-1).msg]).toEqual([0, lines.length, "stopped"]);
  }
});

testWithNats("a process outlives its bus, and is not ready meanwhile", async () => {
  const server = await natsServer();
  const config = configFile({ bus: { servers: server.url }, grid: { cells: 2, surfaces: 0 } });
  const { url, child, exited } = await startCommand(["run", "--config", config]);
  const status = async (probe) => (await fetch(`${url}/ric/v1/health/${probe}`)).status;
  await server.stop();
  await expect.poll(() => status("ready")).toBe(503);
  expect(await status("alive")).toBe(200);
  const again = await natsServer("-p", new URL(server.url).port);
  await expect.poll(() => status("ready")).toBe(200);
  await again.stop();
  child.kill("SIGTERM");
  expect(await exited).toBe(0);
});

testWithNats("one coordinator leads on a bus without JetStream, and says what is lost", async () => {
  const { url } = await natsServer("-js=false");
  const bus = await NatsBus.connect({ servers: [url] });
  expect(storeOn(bus, "default")).toBeUndefined();
  await bus.close();
  const { logs, metric } = await startCommand([
    "run",
    "--config",
    configFile({ bus: { servers: url }, cells: [{ id: "a" }] }),
  ]);
  await expect.poll(() => metric("backhaul_leader")).toBe(1);
  expect(logs()[0].msg).toContain("the bus has no JetStream");
});

testWithNats("a busy port and a missing simulator each get one line", async () => {
  const [{ url }, { port }] = await Promise.all([natsServer(), busyPort()]);
  const config = configFile({ bus: { servers: url }, grid: { cells: 2, controller: `127.0.0.1:${port}` } });
  const [http, grpc, cut] = await Promise.all([
    cli(["run", "--config", config, "--http", `127.0.0.1:${port}`]),
    cli(["simulate", "--config", config]),
    cli(["cut", "cell-0", "--config", config, "--cluster", "elsewhere"]),
  ]);
  expectOneLine(http, 1, `cannot serve HTTP on 127.0.0.1:${port}: the port is in use`);
  expectOneLine(grpc, 1, `cannot serve gRPC on 127.0.0.1:${port}: the port is in use`);
  expectOneLine(cut, 1, 'no simulator answers in cluster "elsewhere"');
});

test("an unreachable bus, a broken config and a wrong flag each get one line", async () => {
  const port = await freePort();
  const [bus, config, role] = await Promise.all([
    cli(["demo", "--bus", `nats://user:secret@127.0.0.1:${port}`]),
    cli(["run", "--config", scratchFile("broken.yaml", "version: 1\ncells: 3")]),
    cli(["run", "--config", "examples/config.yaml", "--role", "chef"]),
  ]);
  expectOneLine(bus, 1, `cannot connect to the bus at nats://127.0.0.1:${port}`);
  expectOneLine(config, 2, "broken.yaml line 2: cells must be a list, not 3");
  expectOneLine(role, 2, "Give all, or any of detector");
});

testWithNats("a gateway whose port is taken ends with one line, and never says that it has started", async () => {
  const { url } = await natsServer();
  const ric = { rmr_data: new URL(url).host, rmr_routes: "127.0.0.1:0" };
  const config = configFile({ bus: { servers: url }, grid: { cells: 2 }, ric });
  const { code, stderr } = await cli(["run", "--role", "gateway", "--config", config]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^ris-backhaul: cannot listen for RMR on .*\n$/m)]);
  expect(stderr).not.toMatch(/"started"|\n +at /);
});
