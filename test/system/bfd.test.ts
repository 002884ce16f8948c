// The gateway's BFD against BIRD's, each in a network namespace.
import { join } from "node:path";
import { expect } from "vitest";
import { scratchFile, scratchFolder } from "../support/cli.ts";
import { newHost, testWithNamespaces, wire } from "../support/namespaces.ts";
import { configFile } from "../support/processes.ts";

const SESSIONS = [
  { cell: "one-hop", local: "192.0.2.1", peer: "192.0.2.2" },
  { cell: "ipv6", local: "2001:db8::1", peer: "2001:db8::2" },
  { cell: "routed", local: "198.51.100.1", peer: "203.0.113.2", multihop: true },
  { cell: "absent", local: "192.0.2.1", peer: "192.0.2.3" },
];

const BIRD = `router id 192.0.2.2;
protocol device { scan time 1; }
protocol bfd {
  interface "cable" { interval 100 ms; multiplier 5; };
  multihop { interval 100 ms; multiplier 5; };
  neighbor 192.0.2.1 dev "cable";
  neighbor 2001:db8::1 dev "cable" local 2001:db8::2;
  neighbor 198.51.100.1 local 203.0.113.2 multihop;
}`;

async function network() {
  const core = await newHost();
  const router = await newHost();
  const far = await newHost();
  await wire([core, "cable", "192.0.2.1/24", "2001:db8::1/64"], [far, "cable", "192.0.2.2/24", "2001:db8::2/64"]);
  await wire([core, "routed", "198.51.100.1/24"], [router, "near", "198.51.100.9/24"]);
  await wire([router, "far", "203.0.113.9/24"], [far, "routed", "203.0.113.2/24"]);
  await router.exec("sh", "-c", "echo 1 >/proc/sys/net/ipv4/ip_forward");
  await core.ip("route add 203.0.113.0/24 via 198.51.100.9");
  await far.ip("route add 198.51.100.0/24 via 203.0.113.9");
  return { core, router, far };
}

testWithNamespaces(
  "nats-server",
  "bird",
  "birdc",
)("sessions with BIRD come up, and show cuts and repairs", async () => {
  const { core, router, far } = await network();
  const socket = join(scratchFolder(), "bird.ctl");
  far.start("bird", "-f", "-c", scratchFile("bird.conf", BIRD), "-s", socket);
  const nats = core.start("nats-server", "-a", "127.0.0.1");
  await expect.poll(() => nats.lines.at(-1)).toContain("Server is ready");
  const config = configFile({
    cells: SESSIONS.map(({ cell }) => ({ id: cell })),
    // No cell speaks here, and the detector should wait for them.
    timers: { unreachable_ms: 600_000 },
    bfd: { interval_ms: 150, multiplier: 4, sessions: SESSIONS },
  });
  const roles = await core.stay("run", "--role", "gateway,detector", "--config", config);
  const cables = () => Object.fromEntries(roles.logged("BFD").map(({ cell, cable }) => [cell, cable]));
  const cuts = () => roles.logged("link").map(({ cell, link }) => `${cell} ${link}`);
  /** Each session's state, interval and timeout, as BIRD has them. */
  async function birdsView() {
    const table = await far.exec("birdc", "-s", socket, "show", "bfd", "sessions").catch(() => "");
    return [...table.matchAll(/ (Up|Down|Init) +\S+ +(\S+) +(\S+)$/gm)].map((row) => row.slice(1).join(" "));
  }
  async function allUp() {
    await expect.poll(cables).toEqual({ "one-hop": "up", ipv6: "up", routed: "up" });
    await expect.poll(birdsView, { interval: 100 }).toEqual(Array(3).fill("Up 0.150 0.600"));
  }
  await allUp();
  expect(cuts()).toEqual([]);

  // A stall of the gateway's own makes BIRD give up, and is no cut.
  roles.child.kill("SIGSTOP");
  await expect.poll(async () => `${await birdsView()}`, { interval: 100 }).toMatch(/^(Down[^,]*,?){3}$/);
  roles.child.kill("SIGCONT");
  await allUp();
  expect(cuts()).toEqual([]);

  // One direction only: BIRD still speaks, and says that it hears nothing.
  await router.ip("route add blackhole 203.0.113.2/32");
  await expect.poll(cuts).toEqual(["routed cut"]);
  await core.ip("link set dev cable down");
  await expect.poll(() => cuts().sort()).toEqual(["ipv6 cut", "one-hop cut", "routed cut"]);
  expect(await roles.metric('backhaul_bfd_up{cell="one-hop"')).toBe(0);

  await router.ip("route delete blackhole 203.0.113.2/32");
  await core.ip("link set dev cable up");
  await core.ip("address replace 2001:db8::1/64 dev cable nodad");
  await allUp();
  expect(await roles.metric('backhaul_bfd_up{cell="absent"')).toBeUndefined();
  expect(await roles.metric("backhaul_bfd_dropped_total")).toBe(0);
  roles.child.kill("SIGTERM");
  expect(await roles.exited).toBe(0);
});
