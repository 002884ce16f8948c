import { createPrivateKey, X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { InputError } from "../support/errors.ts";
import type { TlsFiles } from "../support/tls.ts";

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

export function readAuthority({ caFile }: TlsFiles): Buffer | null {
  return caFile === undefined ? null : readCertificate(caFile).pem;
}

export function readIdentity({ certFile, keyFile }: TlsFiles): Identity | undefined {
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
