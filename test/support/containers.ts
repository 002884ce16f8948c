// Containers with no engine. Each has a network of its own on one bridge, a read-only root, and no privileges.
import { chmodSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { findOnPath } from "../../src/app/nats-server.ts";
import { scratchFolder } from "./cli.ts";
import { newHost, wire } from "./namespaces.ts";

export interface Container {
  /** What the others know it as. */
  hostNames: string[];
  command: string[];
  env: Record<string, string>;
  /** Content by path. */
  files: Record<string, string>;
  writable: string[];
  user: number;
}

/** Takes the root, the checkout, node, nats-server, the user, the writable folders, and then the command. */
const ENTER = `set -e
root=$1
mount --bind "$root" "$root"
for folder in usr lib lib64 bin dev proc; do if [ -d "/$folder" ]; then mount --rbind "/$folder" "$root/$folder"; fi; done
for part in dist node_modules proto examples package.json; do mount --bind -o ro "$2/$part" "$root/app/$part"; done
mount --bind "$3" "$root/opt/node"
mount --bind "$4" "$root/opt/nats-server"
for folder in $6; do mount -t tmpfs -o mode=777 none "$root$folder"; done
mount -o remount,bind,ro "$root"
user=$5
shift 6
exec chroot --userspec="$user:$user" "$root" /usr/bin/env -i PATH=/opt "$@"`;

function rootFor({ files, writable }: Container, hosts: string) {
  const root = scratchFolder();
  chmodSync(root, 0o755);
  const all = { ...files, "/etc/hosts": hosts, "/opt/node": "", "/opt/nats-server": "", "/app/package.json": "" };
  // As in the image. The checkout's own folder may be closed to other users.
  const app = ["dist", "node_modules", "proto", "examples"].map((part) => `app/${part}`);
  const folders = ["usr", "lib", "lib64", "bin", "dev", "proc", ...app, ...writable, ...Object.keys(all).map(dirname)];
  for (const folder of folders) mkdirSync(join(root, folder), { recursive: true });
  for (const [path, content] of Object.entries(all)) writeFileSync(join(root, path), content);
  symlinkSync("/app/dist/cli/main.js", join(root, "opt/ris-backhaul"));
  return root;
}

/** Gives each container its place on the network. None runs before its `start` is called. */
export async function placeContainers<T extends Container>(containers: T[]) {
  const hub = await newHost();
  await hub.ip("link add name bridge0 type bridge");
  await hub.ip("link set dev bridge0 up");
  const addressOf = (index: number) => `192.0.2.${index + 1}`;
  const lines = containers.map(({ hostNames }, index) => `${addressOf(index)} ${hostNames.join(" ")}\n`);
  const programs = [process.execPath, findOnPath("nats-server")!].map((path) => realpathSync(path));

  return Promise.all(
    containers.map(async (container, index) => {
      const host = await newHost();
      await wire([host, "eth0", `${addressOf(index)}/24`], [hub, `port${index}`]);
      await hub.ip(`link set dev port${index} master bridge0`);
      const { env, user, writable } = container;
      const setting = [rootFor(container, lines.join("")), resolve("."), ...programs, String(user), writable.join(" ")];
      const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
      // `ip netns exec` gives the command a mount namespace of its own.
      const inside = (command: string[]) => ["sh", "-c", ENTER, "sh", ...setting, ...variables, ...command];
      return {
        ...container,
        start: () => host.start(...inside(container.command)),
        exec: (...command: string[]) => host.exec(...inside(command)),
        get: (port: number, path: string) => host.get(port, path, addressOf(index)),
      };
    }),
  );
}
