import type { Config } from "../../config/config.ts";
import { controlsOf, productVersion } from "../../config/descriptor.ts";
import { XAPP_NAME } from "../../config/ric.ts";
import { parseAddress } from "../../support/address.ts";
import { POLICY_TYPE_ID } from "../a1/policy.ts";
import type { Gateway } from "../gateway.ts";
import { refusal, textBody } from "../http/guard.ts";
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

function descriptorAnswer(name: string, config: Config): Buffer<ArrayBuffer> {
  const descriptor = { name, version: productVersion(), messaging: messagingOf(config), controls: controlsOf(config) };
  const metadata = { xappName: name, configType: "json" };
  return Buffer.from(JSON.stringify([{ metadata, config: JSON.stringify(descriptor) }]));
}

/** What is served is rebuilt from the config in effect, since a descriptor's `appenv` and `args` may hold secrets. */
export function serveDescriptor(gateway: Gateway): void {
  const { routes, configInbox } = gateway;
  const name = gateway.config.ric?.name ?? XAPP_NAME;
  let answer: Buffer<ArrayBuffer> | undefined;
  gateway.onConfigChange(() => {
    answer = undefined;
  });
  routes.get(CONFIG_PATH, (c) => {
    answer ??= descriptorAnswer(name, gateway.config);
    return c.body(answer, 200, { "content-type": "application/json" });
  });
  routes.post("/ric/v1/cm/:name", async (c) => {
    if (c.req.param("name") !== name) throw refusal(404, `this xApp is named ${name}`);
    const text = await textBody(c);
    if (configInbox === undefined) throw refusal(409, "nothing was changed: this process keeps its first config");
    const outcome = await configInbox.push(text);
    if ("changed" in outcome) return c.json(outcome);
    const keys = outcome.needsRestart.join(", ");
    throw refusal(409, `nothing was changed: to change ${keys}, edit the config's file and restart`);
  });
}
