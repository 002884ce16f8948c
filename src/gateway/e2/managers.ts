// The REST interfaces of the RIC's E2 manager and subscription manager.
import { z } from "zod";
import { parseAddress } from "../../support/address.ts";
import { UnavailableError } from "../../support/errors.ts";
import { check } from "../../support/schema-issue.ts";
import type { Xapp } from "../gateway.ts";
import { StatusError } from "../ric/rest.ts";
import { chooseOffer, encodeActionDefinition, encodeEventTrigger, nodeDetails, type Offer } from "./offer.ts";

/** Go writes an empty list as null. */
const nodeStates = z
  .array(z.object({ inventoryName: z.string(), connectionStatus: z.string().default("") }))
  .nullable();
const created = z.object({ SubscriptionId: z.string().min(1) });

/** What the subscription manager posts once the node has answered. An `E2EventInstanceId` of 0 is a failure. */
export const outcome = z.object({
  SubscriptionId: z.string(),
  SubscriptionInstances: z.array(
    z.object({
      E2EventInstanceId: z.int().default(0),
      ErrorCause: z.string().default(""),
      ErrorSource: z.string().default(""),
    }),
  ),
});

export class Managers {
  readonly #xapp: Xapp;
  readonly #subscriptions: string;
  #requests = 0;

  constructor(xapp: Xapp) {
    this.#xapp = xapp;
    this.#subscriptions = `${xapp.ric.subscriptionManager}/ric/v1/subscriptions`;
  }

  /** Whether each node that the RIC has ever met is connected. */
  async nodes(): Promise<Map<string, boolean>> {
    const states = (await this.#call(nodeStates, "GET", `${this.#xapp.ric.e2Manager}/v1/nodeb/states`)) ?? [];
    return new Map(
      states.map(({ inventoryName, connectionStatus }) => [inventoryName, connectionStatus === "CONNECTED"]),
    );
  }

  async offerOf(node: string): Promise<Offer> {
    const url = `${this.#xapp.ric.e2Manager}/v1/nodeb/${encodeURIComponent(node)}`;
    return chooseOffer(await this.#call(nodeDetails, "GET", url));
  }

  /** Returns the subscription's id. Whether the node has taken it comes later, as an `outcome`. */
  async subscribe(node: string, { ranFunctionId, volumes }: Offer): Promise<string> {
    const { config, httpEndpoint, rmr } = this.#xapp;
    const { periodMs } = config.e2;
    const http = parseAddress(httpEndpoint)!;
    const names = volumes.map(({ name }) => name);
    const action = {
      ActionID: 1,
      ActionType: "report",
      ActionDefinition: [...encodeActionDefinition(names, periodMs)],
    };
    const detail = {
      // The manager takes an identical body for a repeat of a request, even of one that it is deleting.
      XappEventInstanceId: (this.#requests++ % 65_535) + 1,
      EventTriggers: [...encodeEventTrigger(periodMs)],
      ActionToBeSetupList: [action],
    };
    const body = {
      // There is one host for both ports. For RMR, the manager turns "http" in it into "rmr".
      ClientEndpoint: { Host: http.host, HTTPPort: http.port, RMRPort: parseAddress(rmr.source)!.port },
      Meid: node,
      RANFunctionID: ranFunctionId,
      SubscriptionDetails: [detail],
    };
    return (await this.#call(created, "POST", this.#subscriptions, body)).SubscriptionId;
  }

  /** A subscription that the manager disowns is as good as deleted. */
  async unsubscribe(id: string, timeoutMs?: number): Promise<void> {
    try {
      await this.#xapp.rest("DELETE", `${this.#subscriptions}/${encodeURIComponent(id)}`, undefined, timeoutMs);
    } catch (error) {
      if (!(error instanceof StatusError && error.status < 500)) throw error;
    }
  }

  async #call<T>(schema: z.ZodType<T>, method: string, url: string, body?: unknown): Promise<T> {
    const answer = await this.#xapp.rest(method, url, body);
    try {
      return check(schema, answer);
    } catch (error) {
      throw new UnavailableError(`${method} ${url} got an answer in which ${(error as Error).message}`);
    }
  }
}
