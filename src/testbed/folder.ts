// A testbed's files. They are all that it has outside its namespaces, and they go when it does.
import { lstatSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError, UnavailableError } from "../support/errors.ts";

const MAX_SOCKET_PATH_BYTES = 107;

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

export class Folder {
  readonly path: string;

  static named(name: string): Folder {
    const uid = process.getuid?.();
    if (process.platform !== "linux") throw new UnavailableError("the testbed needs Linux's network namespaces.");
    const folder = new Folder(join(tmpdir(), `ris-backhaul-testbed-${uid}-${name}`));
    if (Buffer.byteLength(folder.controlSocket) > MAX_SOCKET_PATH_BYTES) {
      throw new InputError(`${folder.path} is too long a path for a socket. Give a shorter name, or set TMPDIR.`);
    }
    const found = lstatSync(folder.path, { throwIfNoEntry: false });
    if (found && (!found.isDirectory() || found.uid !== uid)) {
      throw new UnavailableError(`${folder.path} is in the way, and is not a folder of yours. Give another --name.`);
    }
    return folder;
  }

  constructor(path: string) {
    this.path = path;
  }

  get config(): string {
    return join(this.path, "config.yaml");
  }

  get controlSocket(): string {
    return join(this.path, "control.sock");
  }

  get radioSocket(): string {
    return join(this.path, "radio.sock");
  }

  get pidFile(): string {
    return join(this.path, "pid");
  }

  /** Of the process that holds the testbed's namespaces, if that still runs. */
  get pid(): number | undefined {
    const pid = Number(textOf(this.pidFile));
    return this.holds(pid) ? pid : undefined;
  }

  /** Whether this process is the testbed's, and not a later one with the same id. */
  holds(pid: number): boolean {
    return textOf(`/proc/${pid}/cmdline`).split("\0").includes(this.path);
  }

  log(name: string): string {
    return join(this.path, "logs", `${name}.log`);
  }

  /** A host's own files: its CSI, and its agent's state. */
  home(host: string): string {
    return join(this.path, "hosts", host);
  }

  create(): void {
    mkdirSync(this.path, { mode: 0o700 });
    mkdirSync(join(this.path, "logs"));
  }

  remove(): void {
    rmSync(this.path, { recursive: true, force: true, maxRetries: 5 });
  }
}
