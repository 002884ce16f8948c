// What `cell --forward` and `router` share.
import { Option } from "commander";
import { cleanDataplane } from "../dataplane/dataplane.ts";
import { DEFAULT_STATE_FOLDER, StateFile } from "../dataplane/state-file.ts";
import { InputError } from "../support/errors.ts";

export interface ForwardFlags {
  readonly stateDir: string;
  readonly clean?: boolean;
}

export function stateDirOption(): Option {
  return new Option("--state-dir <folder>", "where an agent that forwards leaves its state for the next one").default(
    DEFAULT_STATE_FOLDER,
  );
}

export function cleanOption(): Option {
  return new Option("--clean", "remove the tunnels, rules and table that a stopped agent has left, and exit");
}

/** `cell` is absent for the router. */
export async function clean({ stateDir }: ForwardFlags, cell?: string): Promise<void> {
  await cleanDataplane();
  await StateFile.remove(stateDir, cell);
  console.log("This host has no tunnels, rules or table of ris-backhaul now.");
}

/** For a flag that every use but `--clean` needs. */
export function required<T>(value: T | undefined, flag: string): T {
  if (value === undefined) throw new InputError(`required option '${flag}' not specified (see --help)`);
  return value;
}
