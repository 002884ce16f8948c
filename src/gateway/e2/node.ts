// One E2 node: what to do next about its subscription, and whether its reports can be believed.
import { ABSURD_LOAD } from "../../model/limits.ts";
import { InputError } from "../../support/errors.ts";
import { busierBps, type CableLoad } from "../load-reports.ts";
import type { Indication } from "./indication.ts";
import { loadOf } from "./load.ts";
import { UE_STYLE } from "./offer.ts";
import type { SubscriptionRequest } from "./request.ts";

/** Only while a node is `reporting` is its load renewed. */
export type NodeState = "waiting" | "reporting" | "zeros" | "absurd" | "silent" | "failed" | "disconnected" | "unknown";

/** About how long the subscription manager keeps trying to set up a subscription at a node. */
const SETUP_MS = 5000;
const FIRST_RETRY_MS = 1000;
const LAST_RETRY_MS = 60_000;
const MIN_VALID_MS = 3000;
const VALID_PERIODS = 3;

const ZEROS =
  "it has reported only zeros, so the configured load is used until it reports traffic. srsRAN and OCUDU report zeros until metrics.layers.enable_rlc is set";

export interface NodeSettings {
  readonly periodMs: number;
  capacityBps(): number;
  onChange(state: NodeState, reason: string): void;
}

export interface Subscription {
  /** The subscription manager's id, for its REST interface. */
  readonly id: string;
  readonly request: SubscriptionRequest;
  /** The RIC instance ids that its indications carry. None until the manager has told them. */
  instanceIds: readonly number[];
  /** Whether any of its indications has come to this gateway. */
  received: boolean;
  dueAtMs: number;
  sawTraffic: boolean;
  /** The subscription is no longer used, and has yet to be deleted. */
  ended: boolean;
}

function silenceOf({ instanceIds, request }: Subscription): string {
  const silence = "no reports come, so it is subscribed to again";
  if (instanceIds.length === 0) return `${silence}. The subscription manager has not called back at ric.http_endpoint`;
  return request.offer.style === UE_STYLE
    ? `${silence}. It reports only while a UE is in its slice in e2.nodes`
    : silence;
}

export class E2Node {
  readonly #settings: NodeSettings;
  #state: NodeState = "waiting";
  #subscription: Subscription | undefined;
  #connected = false;
  #retryAtMs = 0;
  #failures = 0;

  constructor(settings: NodeSettings) {
    this.#settings = settings;
  }

  get state(): NodeState {
    return this.#state;
  }

  get subscription(): Readonly<Subscription> | undefined {
    return this.#subscription;
  }

  /** A report counts for this long from its arrival, whatever the node's clock says. */
  get validForMs(): number {
    const { periodMs } = this.#subscription?.request ?? this.#settings;
    return Math.max(MIN_VALID_MS, VALID_PERIODS * periodMs);
  }

  get #active(): Subscription | undefined {
    return this.#subscription?.ended ? undefined : this.#subscription;
  }

  next(nowMs: number): "subscribe" | "unsubscribe" | undefined {
    const active = this.#active;
    if (active && nowMs > active.dueAtMs) this.#fail("silent", silenceOf(active), nowMs);
    if (this.#active || nowMs < this.#retryAtMs) return undefined;
    if (this.#subscription) return "unsubscribe";
    return this.#connected ? "subscribe" : undefined;
  }

  /** The E2 manager lists it as connected. One that returns is subscribed to at once, however it failed before. */
  present(): void {
    if (this.#connected) return;
    this.#connected = true;
    this.#retryAtMs = 0;
    this.#failures = 0;
  }

  absent(state: "disconnected" | "unknown", reason: string): void {
    this.#connected = false;
    this.#end(state, reason);
  }

  /** The config no longer has it, so all that is left to do is to delete its subscription. */
  retire(): void {
    this.#connected = false;
    if (this.#subscription) this.#subscription.ended = true;
  }

  subscribed(id: string, request: SubscriptionRequest, nowMs: number): void {
    this.#subscription = { id, request, instanceIds: [], received: false, dueAtMs: 0, sawTraffic: false, ended: false };
    this.#subscription.dueAtMs = nowMs + SETUP_MS + this.validForMs;
    // A node that keeps failing stays in that state, and so is logged once.
    if (this.#failures > 0) return;
    const { offer, periodMs } = request;
    const names = offer.measurements.map(({ name }) => name).join(" and ");
    const rounded = periodMs === this.#settings.periodMs ? "" : ". For volumes, e2.period_ms is rounded up to seconds";
    const asked = `${names} in style ${offer.style}, every ${periodMs} ms`;
    this.#become("waiting", `subscribed over KPM v${offer.version} to ${asked}${rounded}`);
  }

  identified(instanceIds: readonly number[]): void {
    if (this.#active) this.#active.instanceIds = instanceIds;
  }

  /** Whether an indication with this RIC instance id belongs to the subscription, and not to another xApp's. */
  owns(instanceId: number): boolean {
    return this.#active?.instanceIds.includes(instanceId) ?? false;
  }

  /**
   * The node's reports go to another gateway behind the same address, so it does not count as silent when none come
   * here.
   */
  receivedElsewhere(nowMs: number): void {
    const active = this.#active;
    if (active === undefined) return;
    // While reports still come here, this gateway stays their receiver. Otherwise each of two gateways could believe
    // for ever that the other receives them.
    if (active.received && nowMs <= active.dueAtMs) return;
    active.received = false;
    active.dueAtMs = nowMs + SETUP_MS + this.validForMs;
  }

  /**
   * The manager no longer has the subscription, so it is made again at once, without waiting for reports to time out.
   */
  lost(): void {
    if (this.#active) this.#end("silent", "the RIC has dropped the subscription, so it is subscribed to again");
  }

  unsubscribed(): void {
    this.#subscription = undefined;
  }

  failed(cause: string, nowMs: number): void {
    this.#fail(this.#connected ? "failed" : this.#state, cause, nowMs);
  }

  /** Returns the load, if it is one to use. Throws an `InputError` for a report that makes no sense. */
  receive({ ranFunctionId, reports }: Indication, nowMs: number): CableLoad | undefined {
    const active = this.#active;
    if (active?.request.offer.ranFunctionId !== ranFunctionId) return undefined;
    const capacityBps = this.#settings.capacityBps();
    const load = loadOf(reports, active.request);
    const loadBps = busierBps(load);
    if (loadBps > ABSURD_LOAD * capacityBps) {
      throw new InputError(
        `the values make ${loadBps} bit/s on a cable of ${capacityBps} bit/s. They should be in ${active.request.offer.unit}`,
      );
    }
    this.#noteReport(active, nowMs);
    active.sawTraffic ||= loadBps > 0;
    if (active.sawTraffic) this.#become("reporting", "its reports give the cell's load");
    else this.#become("zeros", ZEROS);
    return active.sawTraffic ? load : undefined;
  }

  /** A report came and was of no use. Subscribing again would only bring more of them. */
  refuse(cause: string, nowMs: number): void {
    if (this.#active === undefined) return;
    this.#noteReport(this.#active, nowMs);
    this.#become("absurd", `its report is not used: ${cause}`);
  }

  #noteReport(subscription: Subscription, nowMs: number): void {
    subscription.received = true;
    subscription.dueAtMs = nowMs + this.validForMs;
    this.#failures = 0;
  }

  #fail(state: NodeState, reason: string, nowMs: number): void {
    this.#retryAtMs = nowMs + Math.min(LAST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++);
    this.#end(state, reason);
  }

  #end(state: NodeState, reason: string): void {
    if (this.#subscription) this.#subscription.ended = true;
    this.#become(state, reason);
  }

  #become(state: NodeState, reason: string): void {
    if (state !== this.#state || state === "waiting") this.#settings.onChange(state, reason);
    this.#state = state;
  }
}
