import { readdirSync, readFileSync, statSync } from "node:fs";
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
