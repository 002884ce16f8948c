import { Hono } from "hono";
import { collectDefaultMetrics } from "prom-client";
import type { Context } from "../bus/context.ts";
import { listenForHttp } from "../gateway/http/server.ts";
import type { Address } from "../support/address.ts";

/** Gauges named like counters, which `promtool check metrics` rejects. */
const MISNAMED = ["nodejs_active_handles_total", "nodejs_active_requests_total", "nodejs_active_resources_total"];

const ALIVE = "/ric/v1/health/alive";

/** Health and metrics, under the paths that the near-RT RIC expects of an xApp. */
export function processRoutes({ bus, metrics }: Context): Hono {
  collectDefaultMetrics({ register: metrics });
  for (const name of MISNAMED) metrics.removeSingleMetric(name);
  return new Hono()
    .get(ALIVE, (c) => c.text("alive\n"))
    .get("/ric/v1/health/ready", (c) => (bus.connected ? c.text("ready\n") : c.text("not connected to the bus\n", 503)))
    .on("GET", ["/metrics", "/ric/v1/metrics"], async (c) =>
      c.body(await metrics.metrics(), 200, { "content-type": metrics.contentType }),
    );
}

/** A process that is starting, or waits for the bus, is alive, so that no liveness probe ends it, and is ready for nothing else. */
function waitingRoutes(): Hono {
  return new Hono()
    .get(ALIVE, (c) => c.text("alive\n"))
    .all("*", (c) => c.text("starting, or not connected to the bus\n", 503));
}

/** A process's HTTP port. It can be opened before the process has a bus, and given its routes later. */
export interface HttpPort {
  readonly url: string;
  serve(routes: Hono): void;
  close(): void;
}

/** Port 0 takes a free one. */
export async function openHttpPort(address: Address): Promise<HttpPort> {
  let current = waitingRoutes();
  const server = await listenForHttp(address, (request, env) => current.fetch(request, env), "--http");
  return {
    ...server,
    serve(routes) {
      current = routes;
    },
  };
}
