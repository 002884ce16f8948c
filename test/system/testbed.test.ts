// Real packets through a cut. Every check waits for a state, and the timers are slow, so a busy machine only takes longer.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
// The testbed starts the built scripts that lie beside it.
import { isOnCable, Meter } from "../../dist/testbed/measure.js";
import { Testbed } from "../../dist/testbed/testbed.js";
import { Subprocess } from "../../src/support/subprocess.ts";
import { cli, MAIN, scratchFolder } from "../support/cli.ts";
import { testWithNamespaces } from "../support/namespaces.ts";
import { configFile } from "../support/processes.ts";

const test = testWithNamespaces("nats-server", "nft", "ping", "pgrep");
const NAME = `test-${process.pid}`;
const TIMEOUT_MS = 1_200_000;
const eventually = (read) => expect.poll(read, { timeout: 240_000, interval: 200 });

const NETWORK = {
  timers: {
    heartbeat_ms: 100,
    miss_limit: 10,
    unreachable_ms: 20_000,
    lease_ms: 10_000,
    ris_deadline_ms: 10_000,
    wait_to_restore_ms: 500,
  },
  grid: { cells: 3, surfaces: 1, elements: 64 },
};

const testbedCli = (verb, ...words) => cli(["testbed", verb, "--name", NAME, ...words]);

function processesIn(folder) {
  function commandOf(pid) {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  }
  return readdirSync("/proc").filter((pid) => commandOf(pid).includes(folder));
}

async function bringUp() {
  const testbed = new Testbed(NAME);
  onTestFinished(() => testbed.down());
  const { stdout, stderr } = await testbedCli("up", "--json", "--config", configFile(NETWORK));
  expect(stderr).toBe("");
  const description = JSON.parse(stdout);
  /** Runs a shell line on a host. Returns its output, or nothing if it fails. */
  async function sh(host, line) {
    const [launcher, ...words] = await testbed.commandOn(host, ["sh", "-c", line]);
    let output = "";
    const child = Subprocess.program(launcher, words, { stdout: (part) => (output += part) });
    return (await child.closed).code === 0 ? output : undefined;
  }
  /** Eight packets of 1500 bytes, so that each helper gets some, all there and back. */
  async function pings(key = "address") {
    const payload = key === "address" ? 1472 : 1452;
    const output = await sh("user-0", `ping -q -c 8 -i 0.05 -W 2 -M do -s ${payload} ${description.hosts.core[key]}`);
    return output?.includes(" 8 received") ?? false;
  }
  const ours = (words) => `'${process.execPath}' '${MAIN}' ${words}`;
  return { testbed, description, sh, pings, ours, look: () => testbed.look("cell-0") };
}

test(
  "packets cross a cut both ways, by the air alone, and outlast the agents",
  async () => {
    const { testbed, description, sh, pings, ours, look } = await bringUp();
    const { hosts, scale, config } = description;
    expect([Object.keys(hosts).length, scale]).toEqual([7, 0.02]);
    expect(await testbedCli("exec", "user-1", "--", "sh", "-c", "uname -n; exit 7")).toMatchObject({
      code: 7,
      stdout: "user-1\n",
    });
    for (const signal of ["SIGINT", "SIGTERM"]) {
      const line = `trap 'echo got it; exit 5' ${signal.slice(3)}; echo ready; while sleep 0.1; do :; done`;
      const child = spawn(process.execPath, [MAIN, "testbed", "exec", "--name", NAME, "core", "--", "sh", "-c", line]);
      await once(child.stdout, "data");
      child.kill(signal);
      expect(await Promise.all([text(child.stdout), once(child, "exit")])).toEqual(["got it\n", [5, null]]);
    }
    expect(await (await fetch(`${description.dashboard}metrics`)).text()).toContain("backhaul_cell_armed");
    await eventually(() => sh("core", ours(`drill cell-0 --json --config '${config}'`))).toContain('"passed"');

    // The cell is idle, and its carrier stays up.
    expect((await testbedCli("cut", "cell-0", "--silent")).code).toBe(0);
    await eventually(pings).toBe(true);
    await eventually(() => pings("address6")).toBe(true);
    expect(await sh("cell-0", "ping -c 1 -W 1 192.0.2.1")).toBeUndefined();

    const meter = await Meter.open(testbed, description, "user-0");
    onTestFinished(() => meter.close());
    for (const direction of ["up", "down"]) await meter.startTcp(direction, 1);
    await eventually(async () => Math.min(...Object.values(await meter.goodputBps(1000)))).toBeGreaterThan(1e5);
    await eventually(async () => (await look()).status.incident).toMatchObject({ stage: "recovered", verified: true });
    await eventually(async () => (await look()).status.incident.deliveredDownBps).toBeGreaterThan(0);
    await meter.stopTcp();

    await testbed.apply({ kind: "fade", target: "cell-0", amount: 150 });
    await eventually(pings).toBe(false);
    await testbed.apply({ kind: "clear", target: "cell-0" });
    await eventually(pings).toBe(true);

    // Links with no room for the tunnels' headers, and a firewall that is reloaded.
    for (const cell of ["cell-0", "cell-1", "cell-2"]) {
      expect(await sh(cell, "ip link set air mtu 1500 && nft flush ruleset")).toBe("");
    }
    await eventually(pings).toBe(true);

    // Stopped by SIGTERM, the router is not started again, and its kernel goes on.
    const router = "pgrep -f 'main.js [r]outer'";
    await sh("core", `kill $(${router})`);
    await eventually(() => sh("core", router)).toBeUndefined();
    await eventually(pings).toBe(true);
    const traces = "ip link; ip rule; ip -6 rule; nft list ruleset";
    expect(await sh("core", traces)).toMatch(/backhaul-core.*proto 91.*proto 91.*ris_backhaul/s);
    expect(await sh("core", `${ours("router --clean")} >/dev/null && ${traces}`)).not.toMatch(/backhaul|proto 91/);
    expect(await pings()).toBe(false);

    await testbedCli("repair", "cell-0");
    await eventually(async () => isOnCable(await look())).toBe(true);
    await eventually(pings).toBe(true);
    await eventually(async () => (await look()).status).toMatchObject({
      armed: false,
      fault: expect.stringContaining("router"),
    });

    expect(processesIn(dirname(config))).not.toEqual([]);
    expect((await testbedCli("down")).code).toBe(0);
    await eventually(() => processesIn(dirname(config))).toEqual([]);
    expect(existsSync(dirname(config))).toBe(false);
  },
  TIMEOUT_MS,
);

test("a missing program is named, and nothing is left behind", async () => {
  const temporary = scratchFolder();
  const { code, stderr } = await cli(["testbed", "up"], { env: { PATH: temporary, TMPDIR: temporary } });
  expect([code, stderr, readdirSync(temporary)]).toEqual([
    1,
    expect.stringMatching(/^ris-backhaul: the testbed needs \S+ Install .*\n$/),
    [],
  ]);
});

test(
  "with no rights of its own it runs in a user namespace, and a demo that cannot work leaves nothing behind",
  async () => {
    const temporary = scratchFolder();
    const withoutRights = ["--bounding-set", "-sys_admin,-net_admin", process.execPath, MAIN, "testbed"];
    const options = { env: { ...process.env, TMPDIR: temporary } };
    const run = (...words) => promisify(execFile)("setpriv", [...withoutRights, ...words], options);
    const lonely = configFile({ timers: NETWORK.timers, cells: [{ id: "alone" }] });
    onTestFinished(async () => void (await run("down")));

    await run("up", "--config", lonely);
    expect((await run("exec", "user-0", "--", "ping", "-c", "1", "192.0.2.1")).stdout).toContain("1 received");
    await run("down");
    await expect(run("demo", "--config", lonely)).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringContaining("no cell of the config has a neighbour"),
    });
    expect(readdirSync(temporary)).toEqual([]);
  },
  TIMEOUT_MS,
);
