// Hosts on one machine: network namespaces with no way out, joined by veth pairs.
import { execFile, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { promisify } from "node:util";
import { onTestFinished, test } from "vitest";
import { follow, MAIN, seriesValues, startedEntry } from "./child-process.js";
import { testWith } from "./programs.ts";

const run = async (program: string, ...args: string[]) => (await promisify(execFile)(program, args)).stdout;

/** `testWith`, for tests that also need the right to make namespaces, which root in a container may lack. */
export function testWithNamespaces(...programs: string[]) {
  const allowed = spawnSync("unshare", ["--net", "--mount", "true"]).status === 0;
  if (allowed) return testWith("ip", ...programs);
  return (name: string, body: () => Promise<void>) => {
    if (process.env.CI) return test(name, () => Promise.reject(new Error("CI must run this as root, on Linux")));
    process.stderr.write(`skipped, for want of root on Linux: ${name}\n`);
    test.skip(`${name} (needs root on Linux)`, body);
  };
}

/** It lives until its input closes, so the namespace and what was started in it go however the test's process ends. */
const KEEPER = `ip netns add "$0" || exit; echo made; cat
ip netns pids "$0" | xargs -r kill -KILL; ip netns delete "$0"`;

const GET = `exec 3<>"/dev/tcp/$2/$0" && printf 'GET %s HTTP/1.0\\r\\nHost: localhost\\r\\n\\r\\n' "$1" >&3 && cat <&3`;

export type Host = Awaited<ReturnType<typeof newHost>>;

export async function newHost() {
  const name = `ris-backhaul-${randomBytes(6).toString("hex")}`;
  const keeper = spawn("sh", ["-c", KEEPER, name], { detached: true, stdio: ["pipe", "pipe", "inherit"] });
  const gone = once(keeper, "close");
  onTestFinished(async () => {
    keeper.stdin.end();
    await gone;
  });
  await Promise.race([once(keeper.stdout, "data"), gone]);
  /** Takes the words of an `ip` command. */
  const ip = (words: string) => run("ip", "-n", name, ...words.split(" "));
  const exec = (...command: string[]) => run("ip", "netns", "exec", name, ...command);
  const get = (port: number | string, path: string, address = "127.0.0.1") =>
    exec("bash", "-c", GET, String(port), path, address);
  await ip("link set dev lo up");

  function start(...command: string[]) {
    return follow(spawn("ip", ["netns", "exec", name, ...command], { stdio: ["ignore", "ignore", "pipe"] }));
  }

  /** Starts one of our commands that stay, and resolves once its log says that it has started. */
  async function stay(...args: string[]) {
    const running = start(process.execPath, MAIN, ...args);
    const { http } = await startedEntry(running);
    const logged = (message: string) => running.logs().filter(({ msg }) => msg.startsWith(message));
    const getOwn = (path: string) => get(new URL(http).port, path);
    const metric = async (series: string) => seriesValues(await getOwn("/metrics"), series)[0];
    return { ...running, logged, get: getOwn, metric };
  }
  return { name, ip, exec, get, start, stay };
}

/** Joins two hosts. Each end is a host, the interface's name there, and its addresses. */
export async function wire(...ends: [host: Host, device: string, ...addresses: string[]][]) {
  const [[near, nearDevice], [far, farDevice]] = ends;
  await near.ip(`link add name ${nearDevice} type veth peer name ${farDevice} netns ${far.name}`);
  for (const [host, device, ...addresses] of ends) {
    for (const each of addresses)
      await host.ip(`address add ${each} dev ${device}${each.includes(":") ? " nodad" : ""}`);
    await host.ip(`link set dev ${device} up`);
  }
}
