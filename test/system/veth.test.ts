// Real `cell` agents in network namespaces, with real traffic on a veth cable that is really taken down.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { writeProblem } from "../../src/files/problem-file.ts";
import { scratchFile, scratchFolder } from "../support/cli.ts";
import { drawn } from "../support/drawn.ts";
import { newHost, testWithNamespaces, wire } from "../support/namespaces.ts";
import { configFile } from "../support/processes.ts";

const CELLS = ["cell-0", "cell-1", "cell-2"];
const CABLE = "192.0.2";
/** The management network, or the air. */
const SIDE = "198.51.100";
const LOAD_BPS = 4e6;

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
    timers: { heartbeat_ms: 50, repeat_ms: 200, wait_to_restore_ms: 500, unreachable_ms: 5000 },
    // Neither helper could carry it all. The config's load is one that the counters never show.
    cells: CELLS.map((id, index) => ({ id, capacity_bps: index === 0 ? 10e6 : 3e6, load_bps: 1e6 })),
  });
  const peers = CELLS.map((_, index) => `${SIDE}.${10 + index}:7400`);
  const key = scratchFile("key", "a secret that the cells share\n");

  async function cell(id: string, index: number) {
    const [host, folder] = [await newHost(), scratchFolder()];
    await wire([host, "cable", `${CABLE}.${10 + index}/24`], [core, `cable-${index}`]);
    await wire([host, "side", `${SIDE}.${10 + index}/24`], [core, `side-${index}`]);
    for (const bridge of ["cable", "side"]) await core.ip(`link set dev ${bridge}-${index} master ${bridge}`);
    const [csi, handed] = [join(folder, "csi"), join(folder, "handed")];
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
  await expect.poll(() => cut.agent.logged("waiting for the bus")).toHaveLength(1);
  expect(await cut.agent.get("/ric/v1/health/ready")).toContain(" 503 ");
  const nats = core.start("nats-server", "-a", `${busOn}.1`, "-js", "-sd", scratchFolder());
  await expect.poll(() => nats.lines.at(-1)).toContain("Server is ready");
  const roles = await core.stay("run", "--role", "all", "--config", config);
  const stage = (name) => roles.logged(`incident ${name}`).map(({ incident }) => incident);
  await expect.poll(() => roles.metric('backhaul_cell_armed{cell="cell-0"}')).toBe(1);
  await expect.poll(() => roles.metric('backhaul_links{link="up"}')).toBe(3);
  expect(cells.map(({ duty }) => duty())).toEqual(CELLS.map(idle));

  await core.ip("link set dev cable-0 down");
  await expect.poll(() => stage("recovered")).toHaveLength(1);
  const [{ cell, demandBps, helpers: granted }] = stage("recovered");
  expect([cell, granted.length]).toEqual(["cell-0", 2]);
  expect(Math.abs(demandBps / LOAD_BPS - 1)).toBeLessThan(0.3);
  const carried = () => total(cut.duty().plan?.helpers.map(({ rate_bps }) => rate_bps) ?? []);
  const admitted = () => total(helpers.map(({ duty }) => duty().admitted_bps["cell-0"] ?? 0));
  // The grant is a floor, so they may offer more.
  await expect.poll(() => Math.min(carried(), admitted()) / demandBps).toBeGreaterThan(0.97);

  // While it is cut, the cell's CSI and load still arrive, and the load has not fallen to its cable's zero.
  const ageS = (input) => roles.metric(`backhaul_input_age_seconds{cell="cell-0",input="${input}"}`);
  const cutAtS = await ageS("csi");
  await expect.poll(() => ageS("csi"), { interval: 250 }).toBeGreaterThan(cutAtS + 2);
  await cut.sound(2);
  await expect.poll(() => ageS("csi"), { interval: 100 }).toBeLessThan(2);
  await expect.poll(() => ageS("load")).toBeLessThan(1);
  await expect.poll(() => carried() / demandBps).toBeGreaterThan(0.95);

  await core.ip("link set dev cable-0 up");
  await expect.poll(() => stage("restored")).toHaveLength(1);
  await expect.poll(() => cells.map(({ duty }) => duty())).toEqual(CELLS.map(idle));
  expect(await roles.metric("backhaul_incidents_total")).toBe(1);

  if (busOn === CABLE) {
    // A cut further along leaves the carrier up.
    await core.ip("link set dev cable-0 nomaster");
    await expect.poll(carried).toBeGreaterThan(LOAD_BPS / 2);
    await core.ip("link set dev cable-0 master cable");
    await expect.poll(() => cut.duty(), { timeout: 90_000 }).toEqual(idle("cell-0"));
  }

  // An agent that stops takes its radio off the air. One that starts with its cable cut is granted all the same.
  await core.ip("link set dev cable-0 down");
  await expect.poll(() => cut.duty().on_air).toBe(true);
  cut.agent.child.kill("SIGTERM");
  await expect.poll(() => cut.agent.child.exitCode).toBe(0);
  expect(cut.duty()).toEqual(idle("cell-0"));
  await cut.restart();
  await expect.poll(carried).toBeGreaterThan(LOAD_BPS / 2);
  const everyLog = [roles, ...cells.map(({ agent }) => agent)].flatMap(({ logs }) => logs());
  expect(everyLog.filter(({ level, msg }) => level === "error" || msg.startsWith("dropped"))).toEqual([]);
}

const test = testWithNamespaces("nats-server");

test("with the bus on a management network, a downed veth is detected, granted and restored", () => cutAndRepair(SIDE));

test("with the bus on the cable, a downed veth is detected, granted and restored over the control link", () =>
  cutAndRepair(CABLE));
