import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { type Address, formatAddress } from "../../support/address.ts";
import { messageOf, UnavailableError } from "../../support/errors.ts";

const REQUEST_TIMEOUT_MS = 10_000;

export interface HttpServer {
  readonly url: string;
  close(): void;
}

/** Serves HTTPS if given a certificate. `setting` names where the address came from, for the error. */
export async function listenForHttp(
  address: Address,
  handler: Parameters<typeof getRequestListener>[0],
  setting: string,
  certificate?: { readonly cert: Buffer; readonly key: Buffer },
): Promise<HttpServer> {
  const scheme = certificate ? "https" : "http";
  const listener = getRequestListener(handler, { overrideGlobalObjects: false });
  const options = { requestTimeout: REQUEST_TIMEOUT_MS };
  const server = certificate
    ? createTlsServer({ ...options, ...certificate, handshakeTimeout: REQUEST_TIMEOUT_MS }, listener)
    : createServer(options, listener);
  try {
    await once(server.listen(address), "listening");
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "the port is in use" : messageOf(error);
    throw new UnavailableError(
      `cannot serve ${scheme.toUpperCase()} on ${formatAddress(address)}: ${cause}. Choose another with ${setting}.`,
    );
  }
  return {
    url: `${scheme}://${formatAddress({ host: address.host, port: (server.address() as AddressInfo).port })}`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
