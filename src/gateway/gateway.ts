import type { Hono } from "hono";
import type { Context } from "../bus/context.ts";
import type { RicConfig } from "../config/ric.ts";
import type { Store } from "../store/store.ts";
import type { LiveClusterView } from "./cluster-view.ts";
import type { Rest } from "./ric/rest.ts";
import type { Rmr } from "./rmr/endpoint.ts";

/** What each part of the gateway gets. */
export interface Gateway extends Context {
  /** Every route added here is behind `guard`. */
  readonly routes: Hono;
  readonly store: Store;
  readonly cluster: LiveClusterView;
}

/** What each part that talks to the near-RT RIC gets. These start only if the config has a `ric` section. */
export interface Xapp extends Gateway {
  readonly ric: RicConfig;
  readonly rmr: Rmr;
  readonly rest: Rest;
  /** HOST:PORT, as the RIC reaches `routes`. */
  readonly httpEndpoint: string;
}
