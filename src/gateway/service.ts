import { extendContext } from "../bus/context.ts";
import { startBfd } from "./bfd/service.ts";
import { LiveClusterView } from "./cluster-view.ts";
import { serveDashboard } from "./dashboard/service.ts";
import type { Gateway } from "./gateway.ts";
import { guardRoutes } from "./http/guard.ts";
import { serveHttps } from "./http/https.ts";
import { serveOperations } from "./operations.ts";
import { serveDescriptor } from "./ric/descriptor.ts";
import { startXapp } from "./ric/service.ts";
import { startVes } from "./ves/service.ts";

/** Each translates between the bus and one outside protocol. */
const PARTS: readonly ((gateway: Gateway) => void | Promise<void>)[] = [
  guardRoutes,
  startVes,
  serveDashboard,
  serveDescriptor,
  serveOperations,
  startBfd,
  startXapp,
  serveHttps,
];

export async function startGateway(context: Omit<Gateway, "cluster">): Promise<void> {
  const gateway = extendContext(context, { cluster: new LiveClusterView(context) });
  for (const start of PARTS) await start(gateway);
}
