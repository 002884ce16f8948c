// What the commands that call a controller share.
import type { Command } from "commander";
import { GrpcRisClient } from "../../ris/client.ts";
import type { Surface } from "../../ris/controller.ts";
import { exitSoon } from "../exit-soon.ts";
import { address } from "../system-options.ts";
import { type TlsFlags, tlsOf, withTlsOptions } from "../tls-options.ts";

/** For each call, besides the switching time. */
const DEADLINE_MS = 5000;

export const UNVERIFIED = "unverified: the board has no read-back";

export interface ControllerFlags extends TlsFlags {
  readonly controller: string;
  readonly ris?: string;
}

export function withControllerOptions(command: Command): Command {
  return withTlsOptions(
    command
      .requiredOption("--controller <host:port>", "the controller's address", address)
      .option("--ris <name>", "the surface, where the controller has several"),
  );
}

/** `named` gives any other surface of the same controller. */
export async function withSurface(
  flags: ControllerFlags,
  task: (surface: Surface, named: (ris: string) => Surface) => Promise<void>,
): Promise<void> {
  const client = new GrpcRisClient(tlsOf(flags));
  const named = (ris: string): Surface => client.surface(flags.controller, ris, DEADLINE_MS);
  try {
    await task(named(flags.ris ?? ""), named);
  } finally {
    client.close();
    exitSoon();
  }
}
