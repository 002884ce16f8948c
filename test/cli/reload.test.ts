// Changing the config of real processes.
import { mkdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { stringify } from "yaml";
import { scratchFolder } from "../support/cli.ts";
import { configFile, startCommand } from "../support/processes.ts";
import { natsServer, testWithNats } from "../support/programs.ts";

/** Each reading of a config starts a thread, which takes a busy machine many seconds. */
const eventually = (probe) => expect.poll(probe, { timeout: 120_000, interval: 200 });
const TIMEOUT_MS = 600_000;

const text = (keys) => stringify({ version: 1, ...keys });
const cellsNamed = (...ids) => ids.map((id) => ({ id }));

async function servedCells({ url }) {
  const [{ config }] = await (await fetch(`${url}/ric/v1/config`)).json();
  return JSON.parse(config).controls.cells.map(({ id }) => id);
}

async function digestOf({ url }) {
  return /^backhaul_config_info\{digest="(\w+)"\} 1$/m.exec(await (await fetch(`${url}/metrics`)).text())[1];
}

const messagesOf = ({ logs }) => logs().map(({ msg }) => msg);

/** A folder that is updated as the kubelet updates a ConfigMap: by swapping the link `..data`. */
function configMap(files) {
  const folder = scratchFolder();
  let versions = 0;
  function update(newFiles) {
    const version = `..${++versions}`;
    mkdirSync(join(folder, version));
    for (const [name, content] of Object.entries(newFiles)) writeFileSync(join(folder, version, name), content);
    symlinkSync(version, join(folder, "..data_tmp"));
    renameSync(join(folder, "..data_tmp"), join(folder, "..data"));
  }
  update(files);
  for (const name of Object.keys(files)) symlinkSync(join("..data", name), join(folder, name));
  return { folder, update };
}

testWithNats(
  "a process follows its ConfigMap and sites file, refuses a bad config, and outlives SIGHUP",
  async () => {
    const { url } = await natsServer();
    const keys = { bus: { servers: url }, sites: "sites.csv" };
    const two = "id,x_m,y_m\na,0,0\nb,90,0\n";
    const { folder, update } = configMap({ "config.yaml": text(keys), "sites.csv": two });
    const gateway = await startCommand(["run", "--role", "gateway", "--config", join(folder, "config.yaml")]);

    update({ "config.yaml": text(keys), "sites.csv": `${two}c,0,90\n` });
    await eventually(() => servedCells(gateway)).toEqual(["a", "b", "c"]);
    writeFileSync(join(folder, "sites.csv"), `${two}d,0,90\n`);
    await eventually(() => servedCells(gateway)).toEqual(["a", "b", "d"]);

    const held = await digestOf(gateway);
    const halfRight = `${text(keys)}timers: { heartbeat_ms: soon }\npolicy: { keep_back: 0.5 }\n`;
    update({ "config.yaml": halfRight, "sites.csv": `${two}d,0,90\n` });
    await eventually(() => gateway.metric("backhaul_config_refused")).toBe(1);
    await eventually(() => messagesOf(gateway).join("\n")).toMatch(
      /kept the old: .* line 5: timers.heartbeat_ms must be/,
    );
    expect(await digestOf(gateway)).toBe(held);

    update({ "config.yaml": text({ ...keys, cluster: "renamed" }), "sites.csv": two });
    await eventually(() => messagesOf(gateway)).toContain("restart to change cluster");
    expect(await servedCells(gateway)).toEqual(["a", "b"]);
    expect(await gateway.metric("backhaul_config_refused")).toBe(0);
    expect(await gateway.metric("backhaul_config_restart_needed")).toBe(1);

    const readings = () => gateway.logs().filter(({ cause }) => cause === "file").length;
    const before = readings();
    gateway.child.kill("SIGHUP");
    await eventually(readings).toBeGreaterThan(before);
    gateway.child.kill("SIGTERM");
    expect(await gateway.exited).toBe(0);
  },
  TIMEOUT_MS,
);

testWithNats(
  "a posted config reaches every process, outlasts restarts, and gives way to a changed file",
  async () => {
    const { url } = await natsServer();
    const keys = { bus: { servers: url }, timers: { repeat_ms: 100 } };
    const config = configFile({ ...keys, cells: cellsNamed("a", "b") });
    const start = (role) => startCommand(["run", "--role", role, "--config", config]);
    let [gateway, detector] = await Promise.all([start("gateway"), start("detector")]);
    async function post(body) {
      const response = await fetch(`${gateway.url}/ric/v1/cm/ris-backhaul`, { method: "POST", body });
      return { status: response.status, ...(await response.json()) };
    }

    expect(await post("version: 1\ncells:\n  - id: a\n    ris: none\n")).toEqual({
      status: 400,
      error: expect.stringContaining('the posted config line 4: cells[0].ris is the unknown surface "none"'),
    });
    const controls = { version: 1, timers: keys.timers, cells: cellsNamed("a", "b", "c") };
    expect(await post(JSON.stringify({ controls: { ...controls, cluster: "other" } }))).toEqual({
      status: 409,
      error: "nothing was changed: to change cluster, edit the config's file and restart",
    });
    expect(await servedCells(gateway)).toEqual(["a", "b"]);

    // The store may be slow to make its bucket.
    await eventually(async () => (await post(JSON.stringify({ controls }))).status).toBe(200);
    expect(await servedCells(gateway)).toEqual(["a", "b", "c"]);
    const pushed = await digestOf(gateway);
    const served = await (await fetch(`${gateway.url}/ric/v1/config`)).text();
    await eventually(() => post(served)).toEqual({ status: 200, config: pushed, changed: [] });
    await eventually(() => digestOf(detector)).toBe(pushed);

    for (const { child } of [gateway, detector]) child.kill("SIGKILL");
    [gateway, detector] = await Promise.all([start("gateway"), start("detector")]);
    await eventually(() => Promise.all([gateway, detector].map(digestOf))).toEqual([pushed, pushed]);

    writeFileSync(config, text({ ...keys, cells: cellsNamed("a", "z") }));
    await eventually(() => servedCells(gateway)).toEqual(["a", "z"]);
    await eventually(() => digestOf(detector)).toBe(await digestOf(gateway));
    await eventually(() => messagesOf(gateway)).toContain(
      "dropped the pushed config, because the file has changed since",
    );
  },
  TIMEOUT_MS,
);
