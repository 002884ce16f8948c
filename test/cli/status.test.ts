import { expect } from "vitest";
import { cli } from "../support/cli.ts";
import { configFile, freePort, startCommand } from "../support/processes.ts";
import { natsServer, testWithNats } from "../support/programs.ts";

testWithNats("status shows a running cluster with its config or without, as the gateway does", async () => {
  const { url } = await natsServer();
  const grid = { cells: 4, surfaces: 1, controller: `127.0.0.1:${await freePort()}` };
  const config = [
    "--config",
    configFile({
      bus: { servers: url },
      timers: { heartbeat_ms: 200, unreachable_ms: 10_000, ris_deadline_ms: 5000 },
      grid,
    }),
  ];
  expect(await cli(["status", ...config])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no coordinator reports"),
  });

  const [roles] = await Promise.all([startCommand(["run", ...config]), startCommand(["simulate", ...config])]);
  const served = async () => (await fetch(`${roles.url}/api/v1/status`)).json();
  await expect.poll(async () => (await served()).cells.every(({ armed }) => armed)).toBe(true);
  expect((await fetch(`${roles.url}/api/v1/cells/cell-0/cut`, { method: "POST" })).status).toBe(204);
  await expect.poll(async () => (await served()).incidents[0]?.recovered_at).toBeTruthy();

  const { stdout } = await cli(["status", ...config]);
  expect(stdout).toMatch(/^cell-0 is cut\. It is granted \d+% of its demand\..*\n\ncell-0 is recover/);
  expect(stdout).toMatch(/\ncell-3 +up .* < 5 s/);
  const outline = ({ cells, surfaces, incidents }) =>
    [cells, surfaces, incidents].map((list) => list.map(({ id, link }) => [id, link]));
  for (const flags of [config, ["--bus", url]]) {
    expect(outline(JSON.parse((await cli(["status", "--json", ...flags])).stdout))).toEqual(outline(await served()));
  }
});
