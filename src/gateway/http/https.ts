import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import { parseAddress } from "../../support/address.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import type { Gateway } from "../gateway.ts";
import { listenForHttp } from "./server.ts";

async function readCertificate(certFile: string, keyFile: string): Promise<{ cert: Buffer; key: Buffer }> {
  try {
    const certificate = { cert: await readFile(certFile), key: await readFile(keyFile) };
    // This refuses what is not PEM, and a key of another certificate.
    createSecureContext(certificate);
    return certificate;
  } catch (error) {
    throw new InputError(`gateway.https cannot use ${certFile} with ${keyFile}: ${messageOf(error)}.`);
  }
}

/** Serves the same routes over TLS, on a port of its own, because the RIC and Kubernetes' probes call in plain HTTP. */
export async function serveHttps({ config, routes, log, onStop }: Gateway): Promise<void> {
  const { https } = config.gateway;
  if (https === undefined) return;
  const certificate = await readCertificate(https.certFile, https.keyFile);
  const server = await listenForHttp(parseAddress(https.listen)!, routes.fetch, "gateway.https.listen", certificate);
  onStop(server.close);
  log.info({ https: server.url }, "listening for HTTPS");
}
