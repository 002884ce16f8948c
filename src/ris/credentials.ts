import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { type ChannelCredentials, type ChannelOptions, credentials, ServerCredentials } from "@grpc/grpc-js";
import { readAuthority, readIdentity } from "../files/pem.ts";
import { InputError } from "../support/errors.ts";
import type { TlsFiles } from "../support/tls.ts";

/** How to secure a channel to one host. */
export type Securing = (host: string) => { credentials: ChannelCredentials; options: ChannelOptions };

/** With no CA, the server is checked against the public ones that Node trusts. */
export function clientSecuring(tls: TlsFiles | undefined): Securing {
  if (tls === undefined) return () => ({ credentials: credentials.createInsecure(), options: {} });
  const identity = readIdentity(tls);
  const authority = readAuthority(tls);
  return (host) => ({
    credentials: credentials.createSsl(authority, identity?.key, identity?.cert, {
      checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
    }),
    // grpc-js would send an IP address as the server's name, which RFC 6066 forbids and Node warns of.
    options: isIP(host) ? { "grpc.ssl_target_name_override": "ris-controller.invalid" } : {},
  });
}

/** With a CA, only a client whose certificate it has signed gets in. */
export function serverCredentials(tls: TlsFiles | undefined): ServerCredentials {
  if (tls === undefined) return ServerCredentials.createInsecure();
  const identity = readIdentity(tls);
  const authority = readAuthority(tls);
  if (identity === undefined) throw new InputError("a TLS server needs a certificate and a key of its own. Give both.");
  const pair = { private_key: identity.key, cert_chain: identity.cert };
  return ServerCredentials.createSsl(authority, [pair], authority !== null);
}
