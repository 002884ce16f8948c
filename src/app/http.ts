import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { Hono } from "hono";
import { TrieRouter } from "hono/router/trie-router";
import { collectDefaultMetrics } from "prom-client";
import type { Context } from "../bus/context.ts";
import { type Address, formatAddress } from "../support/address.ts";
import { messageOf, UnavailableError } from "../support/errors.ts";

/** Gauges named like counters, which `promtool check metrics` rejects. */
const MISNAMED = ["nodejs_active_handles_total", "nodejs_active_requests_total", "nodejs_active_resources_total"];

/** Health and metrics, under the paths that the near-RT RIC expects of an xApp. */
export function processRoutes({ bus, metrics }: Context): Hono {
  collectDefaultMetrics({ register: metrics });
  for (const name of MISNAMED) metrics.removeSingleMetric(name);
  // The default router takes no more routes once a probe has called, and the gateway adds its own later.
  return new Hono({ router: new TrieRouter() })
    .get("/ric/v1/health/alive", (c) => c.text("alive\n"))
    .get("/ric/v1/health/ready", (c) => (bus.connected ? c.text("ready\n") : c.text("not connected to the bus\n", 503)))
    .on("GET", ["/metrics", "/ric/v1/metrics"], async (c) =>
      c.body(await metrics.metrics(), 200, { "content-type": metrics.contentType }),
    );
}

/** Listens until the process stops, and returns the URL. Port 0 takes a free one. */
export async function serveHttp({ onStop }: Context, routes: Hono, address: Address): Promise<string> {
  const server = createServer(
    { requestTimeout: 10_000 },
    getRequestListener(routes.fetch, { overrideGlobalObjects: false }),
  );
  try {
    await once(server.listen(address), "listening");
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === "EADDRINUSE" ? "the port is in use" : messageOf(error);
    throw new UnavailableError(`cannot serve HTTP on ${formatAddress(address)}: ${cause}. Choose another with --http.`);
  }
  onStop(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://${formatAddress({ host: address.host, port: (server.address() as AddressInfo).port })}`;
}
