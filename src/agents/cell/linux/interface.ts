import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { InputError, UnavailableError } from "../../../support/errors.ts";
import { someOf } from "../../../support/text.ts";

const SYSFS = "/sys/class/net";

export interface NetworkInterface {
  carrier(): boolean;
  /** Nothing while the interface is gone. */
  count(counter: `${"rx" | "tx"}_${"bytes" | "packets"}`): number | undefined;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory());
  } catch {
    throw new UnavailableError(`cannot list the network interfaces in ${folder}. Run the agent on Linux.`);
  }
}

/** The interface must exist now, and may come and go later. */
export function openInterface(name: string, folder = SYSFS): NetworkInterface {
  const names = namesIn(folder);
  if (!names.includes(name)) {
    throw new InputError(`this host has no interface ${JSON.stringify(name)}. Give one of ${someOf(names)}.`);
  }
  return interfaceNamed(name, folder);
}

/** Reads are synchronous, because sysfs answers from memory. */
export function interfaceNamed(name: string, folder = SYSFS): NetworkInterface {
  function read(file: string): number | undefined {
    try {
      return Number(readFileSync(join(folder, name, file), "latin1"));
    } catch {
      // The carrier of an interface that is set down cannot be read, and an unplugged adapter has no files at all.
      return undefined;
    }
  }
  return { carrier: () => read("carrier") === 1, count: (counter) => read(`statistics/${counter}`) };
}

/** Whether this host's packets to that one leave with an address of this interface. Nothing is sent to find out. */
export async function leadsTo(name: string, host: string): Promise<boolean> {
  const found = await lookup(host).catch(() => undefined);
  if (found === undefined) return false;
  const socket = createSocket(found.family === 6 ? "udp6" : "udp4");
  try {
    socket.connect(1, found.address);
    await once(socket, "connect");
    return networkInterfaces()[name]?.some(({ address }) => address === socket.address().address) ?? false;
  } catch {
    return false;
  } finally {
    socket.close();
  }
}
