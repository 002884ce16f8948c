// Keeps each configured node subscribed to, and leaves no subscription behind.
import { delay, every } from "../../support/clock.ts";
import { messageOf } from "../../support/errors.ts";
import type { Xapp } from "../gateway.ts";
import { CALLBACK, jsonBody, refusal } from "../http/guard.ts";
import { retryingTask, StatusError } from "../ric/rest.ts";
import { type Claim, SubscriptionClaims } from "./claims.ts";
import { type Managers, type Outcome, outcome } from "./managers.ts";
import type { E2Node } from "./node.ts";
import type { MappedNode, MappedNodes } from "./nodes.ts";
import { requestFor } from "./request.ts";

const TICK_MS = 250;
const CHECK_MS = 2000;
const CALLS_AT_ONCE = 8;
const STORE_WAIT_MS = 1000;

function claimOf({ name, node: { subscription } }: MappedNode): Claim {
  if (subscription === undefined) return { node: name, instanceIds: [], receiving: false };
  const { id, request, instanceIds, received, ended } = subscription;
  return { node: name, id, definition: request.definition, instanceIds, receiving: received && !ended };
}

export class Subscriptions {
  readonly #xapp: Xapp;
  readonly #mapped: MappedNodes;
  readonly #managers: Managers;
  readonly #claims: SubscriptionClaims;
  readonly #underWay = new Map<string, Promise<void>>();
  #stopped = false;

  constructor(xapp: Xapp, mapped: MappedNodes, managers: Managers) {
    this.#xapp = xapp;
    this.#mapped = mapped;
    this.#managers = managers;
    this.#claims = new SubscriptionClaims(xapp, managers.client);
  }

  start(): void {
    const xapp = this.#xapp;
    const compare = retryingTask(xapp, "listing the subscriptions", () => this.#compareWithManager());
    const cleanUp = retryingTask(xapp, "deleting abandoned subscriptions", () => this.#deleteAbandoned());
    every(xapp.clock, TICK_MS, () => this.#tick(), 0);
    every(xapp.clock, CHECK_MS, compare);
    every(xapp.clock, CHECK_MS, cleanUp);
    xapp.routes.post(CALLBACK, async (c) => {
      await this.#takeOutcome(await jsonBody(c, outcome));
      return c.json({});
    });
    xapp.onStop(() => this.#stop());
  }

  /** A node whose entry in the config has changed is subscribed to anew only once its old subscription is gone. */
  get #nodes(): MappedNode[] {
    const { byName, retired } = this.#mapped;
    const retiredNames = new Set([...retired].map(({ name }) => name));
    return [...retired, ...[...byName.values()].filter(({ name }) => !retiredNames.has(name))];
  }

  #tick(): void {
    const { retired } = this.#mapped;
    for (const mapped of retired) {
      mapped.node.retire();
      if (mapped.node.subscription === undefined && !this.#underWay.has(mapped.name)) retired.delete(mapped);
    }
    const nowMs = this.#xapp.clock.now();
    const peers = this.#claims.ofPeers();
    for (const mapped of this.#nodes) {
      this.#learnFromPeers(mapped.node, peers.get(mapped.name) ?? []);
      const step = mapped.node.next(nowMs);
      if (step === undefined || this.#underWay.has(mapped.name) || this.#underWay.size >= CALLS_AT_ONCE) continue;
      const work = this.#perform(mapped, step).finally(() => this.#underWay.delete(mapped.name));
      this.#underWay.set(mapped.name, work);
    }
    this.#claims.hold(this.#nodes.map(claimOf));
  }

  /** Behind one address, the outcome and the reports each go to only one of the gateways. */
  #learnFromPeers(node: E2Node, claims: readonly Claim[]): void {
    const { subscription } = node;
    if (subscription === undefined) return;
    const receiver = claims.find(({ receiving }) => receiving);
    if (receiver) node.receivedElsewhere(this.#xapp.clock.now());
    if (receiver?.definition === subscription.request.definition && !subscription.received) {
      node.identified(receiver.instanceIds);
    }
  }

  async #perform({ name, slice, periodMs, node }: MappedNode, step: "subscribe" | "unsubscribe"): Promise<void> {
    const { clock } = this.#xapp;
    try {
      if (step === "unsubscribe") {
        await this.#managers.unsubscribe(node.subscription!.id);
        node.unsubscribed();
        return;
      }
      const request = requestFor(await this.#managers.offerOf(name), periodMs, slice);
      if (!this.#stopped) node.subscribed(await this.#managers.subscribe(name, request), request, clock.now());
    } catch (error) {
      if (!this.#stopped) node.failed(messageOf(error), clock.now());
    }
  }

  async #takeOutcome({ SubscriptionId: id, SubscriptionInstances: instances }: Outcome): Promise<void> {
    const holder = (): E2Node | undefined => this.#nodes.find(({ node }) => node.subscription?.id === id)?.node;
    // The manager's callback may arrive before its answer to our request, which is what tells us the id.
    if (!holder()) await Promise.all(this.#underWay.values());
    const node = holder();
    if (node === undefined) throw refusal(404, "this xApp holds no subscription with that SubscriptionId");
    const failure = instances.find(({ E2EventInstanceId }) => E2EventInstanceId === 0);
    if (failure === undefined) return node.identified(instances.map(({ E2EventInstanceId }) => E2EventInstanceId));
    const cause = `${failure.ErrorSource.slice(0, 50)} refused the subscription: ${failure.ErrorCause.slice(0, 200)}`;
    node.failed(cause.trim(), this.#xapp.clock.now());
  }

  /** The manager's list stands in for an outcome that never came, and shows a subscription that it has dropped. */
  async #compareWithManager(): Promise<void> {
    const before = this.#nodes.map((mapped) => ({ ...mapped, known: mapped.node.subscription?.instanceIds }));
    const listed = await this.#managers.subscriptions();
    if (listed === undefined) return;
    for (const { name, node, known } of before) {
      // A subscription that changed during the call is newer than the list, and is skipped.
      if (known === undefined || known !== node.subscription?.instanceIds) continue;
      const ofNode = listed.get(name) ?? [];
      if (known.length === 0) node.identified(ofNode.filter(({ ours }) => ours).map(({ instanceId }) => instanceId));
      else if (!ofNode.some(({ instanceId }) => known.includes(instanceId))) node.lost();
    }
  }

  #deleteAbandoned(): Promise<void> {
    return this.#claims.deleteAbandoned((id) => this.#managers.unsubscribe(id));
  }

  /** The process ends this after its grace period. What is left then stays on record, for the next gateway to delete. */
  async #stop(): Promise<void> {
    const { clock } = this.#xapp;
    this.#stopped = true;
    this.#managers.abortCallsSoon();
    await Promise.all(this.#underWay.values());
    // A store that does not answer must leave time for the deletions.
    await Promise.race([this.#claims.release(this.#nodes.map(claimOf)), delay(clock, STORE_WAIT_MS)]);
    for (;;) {
      try {
        return await this.#deleteAbandoned();
      } catch (error) {
        if (!(error instanceof StatusError)) throw error;
        await delay(clock, TICK_MS);
      }
    }
  }
}
