import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { checkServerIdentity } from "node:tls";
import { type ChannelCredentials, type ChannelOptions, credentials, ServerCredentials } from "@grpc/grpc-js";
import { InputError } from "../model/errors.ts";
import type { TlsFiles } from "../model/tls.ts";

interface Identity {
  readonly cert: Buffer;
  readonly key: Buffer;
}

/** OpenSSL takes a wrong file without a word and fails each handshake later, so every file is parsed here first. */
function readPem<T>(path: string, what: string, parse: (pem: Buffer) => T): { pem: Buffer; parsed: T } {
  try {
    const pem = readFileSync(path);
    if (!pem.includes("-----BEGIN ")) throw new Error("not PEM");
    return { pem, parsed: parse(pem) };
  } catch (error) {
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (syscall !== undefined) throw new InputError(`cannot read the TLS file ${path} (${code}). Check the path.`);
    throw new InputError(`${path} is not ${what} in PEM form. Check which file is which.`);
  }
}

function readCertificate(path: string): { pem: Buffer; parsed: X509Certificate } {
  return readPem(path, "a certificate", (pem) => new X509Certificate(pem));
}

function readAuthority({ caFile }: TlsFiles): Buffer | null {
  return caFile === undefined ? null : readCertificate(caFile).pem;
}

function readIdentity({ certFile, keyFile }: TlsFiles): Identity | undefined {
  if (certFile === undefined && keyFile === undefined) return undefined;
  if (certFile === undefined || keyFile === undefined) {
    throw new InputError("a TLS certificate and its key come together. Give both.");
  }
  const cert = readCertificate(certFile);
  const key = readPem(keyFile, "a private key with no passphrase", (pem) =>
    createPrivateKey({ key: pem, passphrase: "" }),
  );
  if (!cert.parsed.checkPrivateKey(key.parsed)) {
    throw new InputError(`${keyFile} is not the key of ${certFile}. Give the pair that was made together.`);
  }
  return { cert: cert.pem, key: key.pem };
}

/** How to secure a channel to one host. */
export type Securing = (host: string) => { credentials: ChannelCredentials; options: ChannelOptions };

/** With no CA, the server is checked against the public ones that Node trusts. */
export function clientSecuring(tls: TlsFiles | undefined): Securing {
  if (tls === undefined) return () => ({ credentials: credentials.createInsecure(), options: {} });
  const [identity, authority] = [readIdentity(tls), readAuthority(tls)];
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
  const [identity, authority] = [readIdentity(tls), readAuthority(tls)];
  if (identity === undefined) throw new InputError("a TLS server needs a certificate and a key of its own. Give both.");
  const pair = { private_key: identity.key, cert_chain: identity.cert };
  return ServerCredentials.createSsl(authority, [pair], authority !== null);
}
