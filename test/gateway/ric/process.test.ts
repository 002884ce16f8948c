import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { scratchFile } from "../../support/cli.ts";
import { configFile, freePort, startCommand } from "../../support/processes.ts";
import { natsServer, testWithNats } from "../../support/programs.ts";
import { eventually, FREE_RMR_PORTS, standInRic } from "../../support/ric.ts";

testWithNats(
  "run from a descriptor is ready while the RIC hangs, and still deregisters and ends on SIGTERM",
  async () => {
    const [ric, nats, port] = await Promise.all([standInRic(), natsServer(), freePort()]);
    ric.state.mode = "hung";
    const descriptor = JSON.parse(readFileSync("deploy/xapp/config-file.json", "utf8"));
    Object.assign(descriptor.controls, {
      http: `127.0.0.1:${port}`,
      bus: { servers: [nats.url] },
      ric: { ...FREE_RMR_PORTS, app_manager: ric.url, alarm_manager: ric.url, a1_mediator: ric.url },
    });
    const path = scratchFile("config-file.json", JSON.stringify(descriptor));
    const { child, exited, url, logs } = await startCommand(["run", "--role", "gateway", "--config", path]);
    const called = () => ric.calls.map((call) => call.path);
    await eventually(() =>
      expect(called()).toEqual(expect.arrayContaining(["/ric/v1/register", "/ric/v1/alarms/active"])),
    );
    expect((await fetch(`${url}/ric/v1/health/ready`)).status).toBe(200);
    const [{ config }] = await (await fetch(`${url}/ric/v1/config`)).json();
    expect(JSON.parse(config).messaging.ports[1].policies).toEqual([21001]);

    child.kill("SIGTERM");
    expect(await exited).toBe(0);
    const names = { appName: "ris-backhaul", appInstanceName: "ris-backhaul" };
    const deregistration = { method: "POST", path: "/ric/v1/deregister", body: names };
    await eventually(() => expect(ric.calls).toContainEqual(deregistration));
    expect(logs().at(-1).msg).toBe("stopped");
  },
);

testWithNats(
  "a process that waits for NATS is alive, and becomes ready on the same port once NATS is there",
  async () => {
    const [port, natsPort] = await Promise.all([freePort(), freePort()]);
    const config = configFile({ grid: { cells: 2 }, http: `127.0.0.1:${port}` });
    const flags = ["--config", config, "--bus", `nats://127.0.0.1:${natsPort}`, "--wait-for-bus"];
    const starting = startCommand(["run", "--role", "detector", ...flags]);
    const health = async (probe) => (await fetch(`http://127.0.0.1:${port}/ric/v1/health/${probe}`)).status;
    await eventually(async () => expect([await health("alive"), await health("ready")]).toEqual([200, 503]));
    await natsServer("--port", String(natsPort));
    await starting;
    expect([await health("alive"), await health("ready")]).toEqual([200, 200]);
  },
);
