import { startBfd } from "./bfd/service.ts";
import type { Gateway } from "./gateway.ts";
import { guardRoutes } from "./http/guard.ts";
import { startVes } from "./ves/service.ts";

/** Each translates between the bus and one outside protocol. */
const PARTS: readonly ((gateway: Gateway) => void | Promise<void>)[] = [guardRoutes, startVes, startBfd];

export async function startGateway(gateway: Gateway): Promise<void> {
  for (const start of PARTS) await start(gateway);
}
