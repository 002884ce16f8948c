import type { Hono } from "hono";
import type { Context } from "../bus/context.ts";
import type { RicConfig } from "../config/ric.ts";
import type { Store } from "../store/store.ts";
import type { LiveClusterView } from "./cluster-view.ts";
import type { Rest } from "./ric/rest.ts";
import type { Rmr } from "./rmr/endpoint.ts";

/** The new config's digest and the sections that changed. If it was refused, the keys that would need a restart. */
export type PushOutcome =
  { readonly config: string; readonly changed: readonly string[] } | { readonly needsRestart: readonly string[] };

/** Takes a config, as YAML or JSON, for the whole cluster. A bad one is an `InputError` that names the line. */
export interface ConfigInbox {
  push(text: string): Promise<PushOutcome>;
}

/** What each part of the gateway gets. */
export interface Gateway extends Context {
  /** Every route added here is behind `guard`. */
  readonly routes: Hono;
  readonly store: Store;
  readonly configInbox?: ConfigInbox;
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
