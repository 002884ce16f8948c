import type { Hono } from "hono";
import type { Context } from "../bus/context.ts";
import type { Store } from "../bus/store.ts";

/** What each part of the gateway gets. */
export interface Gateway extends Context {
  /** Every route added here is behind `guard`. */
  readonly routes: Hono;
  readonly store: Store;
}
