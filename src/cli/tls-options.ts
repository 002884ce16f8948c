import type { Command } from "commander";
import { InputError } from "../support/errors.ts";
import type { TlsFiles } from "../support/tls.ts";

export interface TlsFlags {
  readonly tlsCa?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
}

export function withTlsOptions(command: Command): Command {
  return command
    .option("--tls-ca <file>", "the CA that must have signed the other end's certificate (PEM)")
    .option("--tls-cert <file>", "this end's certificate (PEM)")
    .option("--tls-key <file>", "this end's private key (PEM)");
}

/** Undefined when no flag is given, which means no TLS. */
export function tlsOf({ tlsCa, tlsCert, tlsKey }: TlsFlags): TlsFiles | undefined {
  if ((tlsCert === undefined) !== (tlsKey === undefined)) {
    throw new InputError("--tls-cert and --tls-key come together. Give both.");
  }
  if (tlsCa === undefined && tlsCert === undefined) return undefined;
  return {
    ...(tlsCa !== undefined && { caFile: tlsCa }),
    ...(tlsCert !== undefined && tlsKey !== undefined && { certFile: tlsCert, keyFile: tlsKey }),
  };
}
