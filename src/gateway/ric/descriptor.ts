import { z } from "zod";
import type { Config } from "../../config/config.ts";
import { controlsOf, productVersion } from "../../config/descriptor.ts";
import { XAPP_NAME } from "../../config/ric.ts";
import { parseAddress } from "../../support/address.ts";
import { POLICY_TYPE_ID } from "../a1/policy.ts";
import type { Gateway } from "../gateway.ts";
import { jsonBody, refusal } from "../http/guard.ts";
import type { MESSAGE_TYPES } from "../rmr/frame.ts";

export const CONFIG_PATH = "/ric/v1/config";

/** The app manager reads these from `CONFIG_PATH`, and the routing manager makes the xApp's routes from them. */
const RECEIVED: readonly (keyof typeof MESSAGE_TYPES)[] = ["RIC_HEALTH_CHECK_REQ", "A1_POLICY_REQ", "RIC_INDICATION"];
const SENT: typeof RECEIVED = ["RIC_HEALTH_CHECK_RESP", "A1_POLICY_RESP", "A1_POLICY_QUERY"];

/** The onboarder's chart makes its services from the ports' names. */
export function messagingOf({ http, ric }: Config): { ports: object[] } {
  const port = (name: string, address: string): object => ({
    name,
    container: XAPP_NAME,
    port: parseAddress(address)!.port,
  });
  if (ric === undefined) return { ports: [port("http", http)] };
  const data = { ...port("rmr-data", ric.rmrData), rxMessages: RECEIVED, txMessages: SENT, policies: [POLICY_TYPE_ID] };
  return { ports: [port("http", http), data, port("rmr-route", ric.rmrRoutes)] };
}

/** What is served is rebuilt from the config in effect, since a descriptor's `appenv` and `args` may hold secrets. */
export function serveDescriptor({ config, routes }: Gateway): void {
  const name = config.ric?.name ?? XAPP_NAME;
  const descriptor = { name, version: productVersion(), messaging: messagingOf(config), controls: controlsOf(config) };
  const answer = Buffer.from(
    JSON.stringify([{ metadata: { xappName: name, configType: "json" }, config: JSON.stringify(descriptor) }]),
  );
  routes.get(CONFIG_PATH, (c) => c.body(answer, 200, { "content-type": "application/json" }));
  routes.post("/ric/v1/cm/:name", async (c) => {
    if (c.req.param("name") !== name) throw refusal(404, `this xApp is named ${name}`);
    await jsonBody(c, z.object({}));
    throw refusal(
      409,
      "nothing was changed: the config is read only at start. Change its file and restart, or set an A1 policy",
    );
  });
}
