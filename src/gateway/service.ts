import type { Context } from "../bus/context.ts";
import { startBfd } from "./bfd/service.ts";

/** Each translates between the bus and one outside protocol, and does nothing unless the config asks for it. */
const PARTS: readonly ((context: Context) => Promise<void>)[] = [startBfd];

export async function startGateway(context: Context): Promise<void> {
  for (const start of PARTS) await start(context);
}
