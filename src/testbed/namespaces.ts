// Making and entering a testbed's namespaces, and what that needs of the machine.
import { readFileSync, readlinkSync } from "node:fs";
import { delimiter } from "node:path";
import { findOnPath } from "../app/nats-server.ts";
import { UnavailableError } from "../support/errors.ts";
import { Subprocess } from "../support/subprocess.ts";

/** The programs that a testbed runs, and the Debian package of each. */
const PROGRAMS = {
  unshare: "util-linux",
  nsenter: "util-linux",
  setpriv: "util-linux",
  mount: "mount",
  ip: "iproute2",
  tc: "iproute2",
  bridge: "iproute2",
  nft: "nftables",
  "nats-server": "nats-server",
} as const;

const CAP_NET_ADMIN = 1n << 12n;
const CAP_SYS_ADMIN = 1n << 21n;

/**
 * Only a child can join a namespace of processes, so the command needs a parent. This shell is that parent, because
 * nsenter would pass on no signal and would die of Ctrl-C. It starts in the folder `$0`, if it may enter that.
 * A terminal sends its signals to the command too, so the shell does not repeat those. A signal interrupts `wait`.
 */
const PARENT = `cd "$0" 2>/dev/null
trap '[ "$!" ] || exit 143; interrupted=1; kill -TERM $!' TERM
trap '[ "$!" ] || exit 130; interrupted=1; [ -t 0 ] || kill -INT $!' INT
trap 'interrupted=1' QUIT
exec 3<&0
env --default-signal=INT,QUIT setpriv --pdeathsig TERM -- "$@" <&3 3<&- &
exec 2>/dev/null
while interrupted=; wait $!; code=$?; [ "$interrupted" ]; do :; done
exit $code`;

/** Debian keeps some of the programs off an ordinary user's PATH. */
export function extendPath(): void {
  const folders = (process.env.PATH ?? "").split(delimiter);
  process.env.PATH = [...new Set([...folders, "/usr/sbin", "/sbin"])].join(delimiter);
}

/** Root in a container often lacks these rights, and an ordinary user always does. */
function isPrivileged(): boolean {
  const effective = BigInt(`0x${/^CapEff:\s*(\w+)/m.exec(readFileSync("/proc/self/status", "utf8"))![1]}`);
  const needed = CAP_NET_ADMIN | CAP_SYS_ADMIN;
  return (effective & needed) === needed;
}

/** For `unshare`. Whoever lacks the rights gains them in a user namespace. */
export function namespaceFlags(): string[] {
  return [...(isPrivileged() ? [] : ["--user", "--map-root-user"]), "--net", "--pid", "--mount-proc", "--kill-child"];
}

export async function checkMachine(): Promise<void> {
  for (const [program, debianPackage] of Object.entries(PROGRAMS)) {
    if (!findOnPath(program)) throw new UnavailableError(`the testbed needs ${program}. Install ${debianPackage}.`);
  }
  const trial = Subprocess.program("unshare", [...namespaceFlags(), "mount", "-t", "sysfs", "sysfs", "/sys"]);
  if ((await trial.closed).code === 0) return;
  throw new UnavailableError(
    `the testbed cannot make its namespaces (${trial.lastErrorLine}). ` +
      "Allow user namespaces, or run it as root with CAP_SYS_ADMIN and CAP_NET_ADMIN.",
  );
}

/**
 * The command line that runs `command` in the namespaces of the process whose folder in /proc is `holder`.
 * It passes on SIGINT, SIGTERM and the exit code. The command gets SIGTERM if whoever has started it dies.
 */
export function enterNamespaces(holder: string, command: readonly string[]): string[] {
  const ns = `${holder}/ns`;
  const sameUsers = readlinkSync(`${ns}/user`) === readlinkSync("/proc/self/ns/user");
  const user = sameUsers ? [] : [`--user=${ns}/user`, "--preserve-credentials"];
  const others = [`--net=${ns}/net`, `--mount=${ns}/mnt`, `--uts=${ns}/uts`, `--pid=${ns}/pid`];
  const parent = ["setpriv", "--pdeathsig", "TERM", "sh", "-c", PARENT, process.cwd()];
  return ["nsenter", "--no-fork", ...user, ...others, ...parent, ...command];
}
