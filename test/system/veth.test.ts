// Real `cell` agents in network namespaces, with real traffic on a veth cable that is really taken down.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { writeProblem } from "../../src/files/problem-file.ts";
import { MAIN, scratchFile, scratchFolder } from "../support/cli.ts";
import { drawn } from "../support/drawn.ts";
import { newHost, testWithNamespaces, wire } from "../support/namespaces.ts";
import { configFile } from "../support/processes.ts";

const CELLS = ["cell-0", "cell-1", "cell-2"];
const CABLE = "192.0.2";
/** The management network, or the air. */
const SIDE = "198.51.100";
const LOAD_BPS = 4e6;
const HELPER_BPS = 3e6;
const TIMEOUT_MS = 900_000;
const eventually = (read) => expect.poll(read, { timeout: 180_000, interval: 200 });

/** Frames of 1000 bytes, paced by the clock, so that a busy machine sends as many. */
const TRAFFIC = `const socket = require("dgram").createSocket("udp4"), start = performance.now(); let sent = 0;
setInterval(() => { for (; sent < (performance.now() - start) * ${LOAD_BPS / 8e6}; sent++)
  socket.send(Buffer.alloc(958), 9, "${CABLE}.1", () => {}); }, 10);`;

async function testbed(busOn: string) {
  const core = await newHost();
  for (const [bridge, net] of Object.entries({ cable: CABLE, side: SIDE })) {
    await core.ip(`link add name ${bridge} up type bridge`);
    await core.ip(`address add ${net}.1/24 dev ${bridge}`);
  }
  const config = configFile({
    bus: { servers: `nats://${busOn}.1:4222` },
    timers: { heartbeat_ms: 50, repeat_ms: 200, wait_to_restore_ms: 500, unreachable_ms: 20_000, lease_ms: 10_000 },
    // The config's load is one that the counters never show.
    cells: CELLS.map((id, index) => ({ id, capacity_bps: index === 0 ? 10e6 : HELPER_BPS, load_bps: 1e6 })),
  });
  const peers = CELLS.map((_, index) => `${SIDE}.${10 + index}:7400`);
  const key = scratchFile("key", "a secret that the cells share\n");

  async function cell(id: string, index: number) {
    const host = await newHost();
    const folder = scratchFolder();
    await wire([host, "cable", `${CABLE}.${10 + index}/24`], [core, `cable-${index}`]);
    await wire([host, "side", `${SIDE}.${10 + index}/24`], [core, `side-${index}`]);
    for (const bridge of ["cable", "side"]) await core.ip(`link set dev ${bridge}-${index} master ${bridge}`);
    const csi = join(folder, "csi");
    const handed = join(folder, "handed");
    mkdirSync(csi);
    const air = busOn === CABLE ? ["--air-listen", peers[index], "--air-peers", `${peers}`, "--air-key-file", key] : [];
    const flags = ["--config", config, "--interface", "cable", "--csi", csi, "--exec", `cat >>'${handed}'`, ...air];
    const duties = () => (existsSync(handed) ? readFileSync(handed, "utf8") : "").split("\n").slice(0, -1);
    return {
      host,
      agent: await host.stay("cell", id, ...flags),
      restart: () => host.stay("cell", id, ...flags),
      duty: () => JSON.parse(duties().at(-1) ?? "null"),
      sound: (seed) => writeProblem(join(csi, `${seed}.npz`), drawn(seed, { neighbours: 2, elements: 0 })),
    };
  }
  return { core, config, cells: await Promise.all(CELLS.map(cell)) };
}

const idle = (cell) => ({ version: 1, cell, on_air: false, plan: null, admitted_bps: {} });
const total = (rates) => rates.reduce((sum, rate) => sum + rate, 0);

async function cutAndRepair(busOn: string) {
  const { core, config, cells } = await testbed(busOn);
  const [cut, ...helpers] = cells;
  cut.host.start(process.execPath, "-e", TRAFFIC);
  await cut.sound(1);

  // The agents came first, and have waited.
  await eventually(() => cut.agent.logged("waiting for the bus")).toHaveLength(1);
  expect(await cut.agent.get("/ric/v1/health/ready")).toContain(" 503 ");
  const nats = core.start("nats-server", "-a", `${busOn}.1`, "-js", "-sd", scratchFolder());
  await eventually(() => nats.lines.at(-1)).toContain("Server is ready");
  const roles = await core.stay("run", "--role", "all", "--config", config);
  const stage = (name) => roles.logged(`incident ${name}`).map(({ incident }) => incident);
  await eventually(() => roles.metric('backhaul_cell_armed{cell="cell-0"}')).toBe(1);
  await eventually(() => roles.metric('backhaul_links{link="up"}')).toBe(3);
  expect(cells.map(({ duty }) => duty())).toEqual(CELLS.map(idle));

  const ageS = (input) => roles.metric(`backhaul_input_age_seconds{cell="cell-0",input="${input}"}`);
  const demandBps = async () => {
    const status = await core.exec(process.execPath, MAIN, "status", "--json", "--config", config).catch(() => "{}");
    return JSON.parse(status).cells?.[0].demand_bps;
  };
  await eventually(async () => Math.abs((await demandBps()) / LOAD_BPS - 1)).toBeLessThan(0.3);

  await core.ip("link set dev cable-0 down");
  await eventually(() => stage("recovered").map(({ cell }) => cell)).toContain("cell-0");
  const carried = () => total(cut.duty().plan?.helpers.map(({ rate_bps }) => rate_bps) ?? []);
  const admitted = () => helpers.map(({ duty }) => duty().admitted_bps["cell-0"] ?? 0);
  // Neither helper could carry it all.
  await eventually(() => Math.min(carried(), total(admitted()))).toBeGreaterThan(LOAD_BPS);
  expect(Math.max(...admitted())).toBeLessThanOrEqual(HELPER_BPS);

  // While it is cut, the cell's CSI and load still arrive.
  await eventually(() => ageS("csi")).toBeGreaterThan(3);
  const soundedAtMs = Date.now();
  await cut.sound(2);
  for (const input of ["csi", "load"]) {
    await eventually(async () => (await ageS(input)) - (Date.now() - soundedAtMs) / 1000).toBeLessThan(1);
  }

  await core.ip("link set dev cable-0 up");
  await eventually(() => stage("restored")).toHaveLength(1);
  await eventually(() => cells.map(({ duty }) => duty())).toEqual(CELLS.map(idle));
  expect(await roles.metric("backhaul_incidents_total")).toBe(1);

  if (busOn === CABLE) {
    // A cut further along leaves the carrier up.
    await core.ip("link set dev cable-0 nomaster");
    await eventually(carried).toBeGreaterThan(LOAD_BPS / 2);
    await core.ip("link set dev cable-0 master cable");
    await eventually(() => cut.duty()).toEqual(idle("cell-0"));
  }

  // An agent that stops takes its radio off the air. One that starts with its cable cut is granted all the same.
  await core.ip("link set dev cable-0 down");
  await eventually(() => cut.duty().on_air).toBe(true);
  cut.agent.child.kill("SIGTERM");
  await eventually(() => cut.agent.child.exitCode).toBe(0);
  expect(cut.duty()).toEqual(idle("cell-0"));
  await cut.restart();
  await eventually(carried).toBeGreaterThan(LOAD_BPS / 2);
  const everyLog = [roles, ...cells.map(({ agent }) => agent)].flatMap(({ logs }) => logs());
  expect(everyLog.filter(({ level, msg }) => level === "error" || msg.startsWith("dropped"))).toEqual([]);
}

const test = testWithNamespaces("nats-server");

test(
  "with the bus on a management network, a downed veth is detected, granted and restored",
  () => cutAndRepair(SIDE),
  TIMEOUT_MS,
);

test(
  "with the bus on the cable, a downed veth is detected, granted and restored over the control link",
  () => cutAndRepair(CABLE),
  TIMEOUT_MS,
);
