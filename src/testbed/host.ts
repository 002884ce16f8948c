import { Batch } from "../dataplane/batch.ts";
import { UnavailableError } from "../support/errors.ts";
import { Subprocess, type SubprocessOptions } from "../support/subprocess.ts";

/** Run in the new namespaces. /sys shows the interfaces of whoever mounted it, and `cat` keeps the namespaces alive. */
const SET_UP = `set -e
mount -t sysfs sysfs /sys
echo "$0" >/proc/sys/kernel/hostname 2>/dev/null || hostname "$0" || true
echo 1 >/proc/sys/net/ipv4/ip_forward
echo 1 >/proc/sys/net/ipv6/conf/all/forwarding
echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad
echo ready
exec cat`;

/** One of the testbed's machines: namespaces for its network, its mounts and its name. */
export class Host {
  /** Of the process that holds the namespaces, inside the testbed's own namespace of processes. */
  readonly pid: number;

  /** With `network: "ours"`, it shares this process's network namespace. */
  static async create(name: string, network: "new" | "ours" = "new"): Promise<Host> {
    const namespaces = ["--mount", "--uts", ...(network === "new" ? ["--net"] : [])];
    return new Promise((resolve, reject) => {
      const stdout = (): void => resolve(new Host(holder.pid!));
      const holder = Subprocess.program("unshare", [...namespaces, "sh", "-c", SET_UP, name], { stdout });
      void holder.closed.then(() =>
        reject(new UnavailableError(`cannot make the host ${name}: ${holder.lastErrorLine}`)),
      );
    });
  }

  private constructor(pid: number) {
    this.pid = pid;
  }

  start(command: readonly string[], options?: SubprocessOptions): Subprocess {
    return Subprocess.program("nsenter", [`--target=${this.pid}`, "--net", "--mount", "--uts", ...command], options);
  }

  /** A program that stays open on this host. */
  open(tool: ConstructorParameters<typeof Batch>[0]): Batch {
    return new Batch(tool, `nsenter --target=${this.pid} --net`);
  }

  async configure(tool: ConstructorParameters<typeof Batch>[0], commands: readonly string[]): Promise<void> {
    const batch = this.open(tool);
    await batch.run(commands).finally(() => batch.close());
  }
}
