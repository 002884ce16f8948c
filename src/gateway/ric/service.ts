import { extendContext } from "../../bus/context.ts";
import { parseAddress } from "../../support/address.ts";
import { InputError } from "../../support/errors.ts";
import { startA1 } from "../a1/service.ts";
import { startE2 } from "../e2/service.ts";
import type { Gateway, Xapp } from "../gateway.ts";
import { dialable, RmrEndpoint } from "../rmr/endpoint.ts";
import { startAlarms } from "./alarms.ts";
import { startRegistration } from "./registration.ts";
import { restClient } from "./rest.ts";

/** None of them may wait for the RIC while it starts. */
const PARTS: readonly ((xapp: Xapp) => void)[] = [startA1, startAlarms, startRegistration, startE2];

export async function startXapp(gateway: Gateway, parts: typeof PARTS = PARTS): Promise<void> {
  const { ric, http } = gateway.config;
  if (ric === undefined) return;
  const rmr = new RmrEndpoint(gateway);
  const httpEndpoint = ric.httpEndpoint ?? dialable(parseAddress(http)!);
  if ((ric.appManager || gateway.config.e2.nodes.length > 0) && parseAddress(httpEndpoint)?.port === 0) {
    throw new InputError(
      "the RIC calls back, and so needs a fixed HTTP port. Give one with --http, or as http in the config.",
    );
  }
  const bound = await rmr.listen(ric);
  const xapp = extendContext(gateway, { ric, rmr, httpEndpoint, rest: restClient(gateway) });
  for (const start of parts) start(xapp);
  gateway.log.info({ rmr: bound }, "listening for RMR");
}
