// The REST interfaces of the RIC's E2 manager and subscription manager.
import { z } from "zod";
import { parseAddress } from "../../support/address.ts";
import { UnavailableError } from "../../support/errors.ts";
import { check } from "../../support/schema-issue.ts";
import type { Xapp } from "../gateway.ts";
import { type Rest, readOptionalList, restClient, StatusError } from "../ric/rest.ts";
import { chooseOffer, nodeDetails, type Offer } from "./offer.ts";
import type { SubscriptionRequest } from "./request.ts";

/**
 * The first release used 1, and its pod deletes its subscriptions as it stops. With another id, the manager does not
 * merge ours into those.
 */
const ACTION_ID = 2;
/**
 * When the process stops, a subscription request under way gets this long to return its id, which is needed to delete
 * it.
 */
const LAST_CALLS_MS = 2500;

/** Go writes an empty list as null. */
const nodeStates = z
  .array(z.object({ inventoryName: z.string(), connectionStatus: z.string().default("") }))
  .nullable();
const listedSubscription = z.object({
  SubscriptionId: z.int(),
  Meid: z.string(),
  ClientEndpoint: z.array(z.string()).nullish(),
});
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

export type Outcome = z.infer<typeof outcome>;

interface Listed {
  readonly instanceId: number;
  /** Whether its indications are meant for this xApp's address. */
  readonly ours: boolean;
}

export class Managers {
  /** HOST:PORT, to which the subscription manager has indications sent, and by which it tells its clients apart. */
  readonly client: string;
  readonly #xapp: Xapp;
  readonly #rest: Rest;
  readonly #subscriptions: string;
  readonly #clientEndpoint: { Host: string; HTTPPort: number; RMRPort: number };
  /** How many subscriptions have been made to each node. */
  readonly #made = new Map<string, number>();
  #abortCalls = (): void => {};

  constructor(xapp: Xapp) {
    const http = parseAddress(xapp.httpEndpoint)!;
    const rmrPort = parseAddress(xapp.rmr.source)!.port;
    this.#xapp = xapp;
    this.#subscriptions = `${xapp.ric.subscriptionManager}/ric/v1/subscriptions`;
    // There is one host for both ports. For RMR, the manager turns "http" in it into "rmr".
    this.#clientEndpoint = { Host: http.host, HTTPPort: http.port, RMRPort: rmrPort };
    this.client = `${http.host.replaceAll("http", "rmr")}:${rmrPort}`;
    this.#rest = restClient({
      onStop: (abortCalls) => {
        this.#abortCalls = abortCalls;
      },
    });
  }

  /** Calls that change a subscription go on when the process begins to stop. This aborts them after `LAST_CALLS_MS`. */
  abortCallsSoon(): void {
    this.#xapp.clock.after(LAST_CALLS_MS, this.#abortCalls);
  }

  /** For each node that the RIC knows, whether it is connected. */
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
  async subscribe(node: string, { offer, eventTrigger, actionDefinition }: SubscriptionRequest): Promise<string> {
    const made = this.#made.get(node) ?? 0;
    const detail = {
      // The manager answers the same body with the same id. That suits a retry and a restart, but after a deletion,
      // which may still be running, the body must differ.
      XappEventInstanceId: (made % 65_535) + 1,
      EventTriggers: [...eventTrigger],
      ActionToBeSetupList: [{ ActionID: ACTION_ID, ActionType: "report", ActionDefinition: [...actionDefinition] }],
    };
    const body = {
      ClientEndpoint: this.#clientEndpoint,
      Meid: node,
      RANFunctionID: offer.ranFunctionId,
      SubscriptionDetails: [detail],
    };
    const { SubscriptionId } = await this.#call(created, "POST", this.#subscriptions, body);
    this.#made.set(node, made + 1);
    return SubscriptionId;
  }

  /** Fails with a 400 while the subscription is still being set up. One that the manager does not know is gone. */
  async unsubscribe(id: string): Promise<void> {
    try {
      await this.#rest("DELETE", `${this.#subscriptions}/${encodeURIComponent(id)}`);
    } catch (error) {
      if (!(error instanceof StatusError && error.status === 404)) throw error;
    }
  }

  /** Every xApp's E2 subscriptions, by node. Undefined where the manager has no such list. */
  async subscriptions(): Promise<Map<string, Listed[]> | undefined> {
    const all = await readOptionalList(this.#xapp.rest, this.#subscriptions, listedSubscription);
    if (all === undefined) return undefined;
    const byNode = new Map<string, Listed[]>();
    for (const { SubscriptionId: instanceId, Meid: node, ClientEndpoint: clients } of all) {
      const ours = clients?.includes(this.client) ?? false;
      byNode.set(node, [...(byNode.get(node) ?? []), { instanceId, ours }]);
    }
    return byNode;
  }

  async #call<T>(schema: z.ZodType<T>, method: string, url: string, body?: unknown): Promise<T> {
    const rest = method === "GET" ? this.#xapp.rest : this.#rest;
    const answer = await rest(method, url, body);
    try {
      return check(schema, answer);
    } catch (error) {
      throw new UnavailableError(`${method} ${url} got an answer in which ${(error as Error).message}`);
    }
  }
}
