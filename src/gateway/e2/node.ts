// One E2 node: what to do next about its subscription, and whether its reports can be believed.

import { ABSURD_LOAD } from "../../model/limits.ts";
import { InputError } from "../../support/errors.ts";
import type { Indication } from "./indication.ts";
import type { Offer } from "./offer.ts";
import { loadOf } from "./volumes.ts";

/** Only while a node is `reporting` is its load renewed. */
export type NodeState = "waiting" | "reporting" | "zeros" | "absurd" | "silent" | "failed" | "disconnected" | "unknown";

/** The subscription manager's own tries at a node take about this long. */
const SETUP_MS = 5000;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [1000, 60_000];

export interface NodeSettings {
  readonly periodMs: number;
  readonly capacityBps: number;
  onChange(state: NodeState, reason: string): void;
}

interface Subscription {
  readonly id: string;
  readonly offer: Offer;
  dueAtMs: number;
  sawTraffic: boolean;
  /** It only waits to be deleted. */
  ended: boolean;
}

export class E2Node {
  /** A report counts for this long from its arrival, whatever the node's clock says. */
  readonly validForMs: number;
  readonly #settings: NodeSettings;
  #state: NodeState = "waiting";
  #subscription: Subscription | undefined;
  #connected = false;
  #retryAtMs = 0;
  #failures = 0;

  constructor(settings: NodeSettings) {
    this.#settings = settings;
    this.validForMs = Math.max(3000, 3 * settings.periodMs);
  }

  get state(): NodeState {
    return this.#state;
  }

  get subscriptionId(): string | undefined {
    return this.#subscription?.id;
  }

  next(nowMs: number): "subscribe" | "unsubscribe" | undefined {
    const held = this.#subscription;
    if (held && !held.ended && nowMs > held.dueAtMs)
      this.#fail("silent", "no reports come, so it is subscribed to again", nowMs);
    if (held) return held.ended && nowMs >= this.#retryAtMs ? "unsubscribe" : undefined;
    return this.#connected && nowMs >= this.#retryAtMs ? "subscribe" : undefined;
  }

  /** The E2 manager lists it as connected. One that returns is subscribed to at once, however it failed before. */
  present(): void {
    if (!this.#connected) [this.#retryAtMs, this.#failures] = [0, 0];
    this.#connected = true;
  }

  absent(state: "disconnected" | "unknown", reason: string): void {
    this.#connected = false;
    if (this.#subscription) this.#subscription.ended = true;
    this.#become(state, reason);
  }

  subscribed(id: string, offer: Offer, nowMs: number): void {
    this.#subscription = { id, offer, dueAtMs: nowMs + SETUP_MS + this.validForMs, sawTraffic: false, ended: false };
    // A node that keeps failing stays in that state, and so is logged once.
    if (this.#failures === 0) this.#become("waiting", `subscribed over KPM v${offer.version}`);
  }

  unsubscribed(): void {
    this.#subscription = undefined;
  }

  failed(cause: string, nowMs: number): void {
    this.#fail(this.#connected ? "failed" : this.#state, cause, nowMs);
  }

  /** Returns the load, if it is one to use. */
  hear({ ranFunctionId, reports }: Indication, nowMs: number): number | undefined {
    const held = this.#subscription;
    if (held === undefined || held.ended || held.offer.ranFunctionId !== ranFunctionId) return undefined;
    const { periodMs, capacityBps } = this.#settings;
    const loadBps = loadOf(reports, held.offer, periodMs);
    if (loadBps > ABSURD_LOAD * capacityBps) {
      throw new InputError(
        `the volumes make ${loadBps} bit/s on a cable of ${capacityBps} bit/s. They should be in kbit`,
      );
    }
    this.#heard(held, nowMs);
    held.sawTraffic ||= loadBps > 0;
    if (held.sawTraffic) this.#become("reporting", "its reports give the cell's load");
    else this.#become("zeros", "it has reported only zeros, so the configured load is used until it reports traffic");
    return held.sawTraffic ? loadBps : undefined;
  }

  /** A report came and was of no use. Subscribing again would only bring more of them. */
  refuse(cause: string, nowMs: number): void {
    if (this.#subscription === undefined || this.#subscription.ended) return;
    this.#heard(this.#subscription, nowMs);
    this.#become("absurd", `its report is not used: ${cause}`);
  }

  #heard(subscription: Subscription, nowMs: number): void {
    subscription.dueAtMs = nowMs + this.validForMs;
    this.#failures = 0;
  }

  #fail(state: NodeState, reason: string, nowMs: number): void {
    if (this.#subscription) this.#subscription.ended = true;
    this.#retryAtMs = nowMs + Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++);
    this.#become(state, reason);
  }

  #become(state: NodeState, reason: string): void {
    if (state !== this.#state || state === "waiting") this.#settings.onChange(state, reason);
    this.#state = state;
  }
}
