import { parseAddress } from "../../model/address.ts";
import type { Gateway, Xapp } from "../gateway.ts";
import { dialable, RmrEndpoint } from "../rmr/endpoint.ts";
import { restClient } from "./rest.ts";

/** None of them may wait for the RIC while it starts. */
const PARTS: readonly ((xapp: Xapp) => void)[] = [];

export async function startXapp(gateway: Gateway, parts: typeof PARTS = PARTS): Promise<void> {
  const { ric, http } = gateway.config;
  if (ric === undefined) return;
  const rmr = new RmrEndpoint(gateway);
  const httpEndpoint = ric.httpEndpoint ?? dialable(parseAddress(http)!);
  const bound = await rmr.listen(ric);
  const xapp = { ...gateway, ric, rmr, httpEndpoint, rest: restClient(gateway) };
  for (const start of parts) start(xapp);
  gateway.log.info({ rmr: bound }, "listening for RMR");
}
