// Keeps each configured node subscribed to, and publishes the loads that they report.
import { Gauge } from "prom-client";
import { every } from "../../support/clock.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { someOf } from "../../support/text.ts";
import type { Xapp } from "../gateway.ts";
import { CALLBACK, jsonBody, refusal } from "../http/guard.ts";
import { LoadReports } from "../load-reports.ts";
import { persistent } from "../ric/rest.ts";
import { MESSAGE_TYPES, type RmrMessage } from "../rmr/frame.ts";
import { decodeIndication } from "./indication.ts";
import { Managers, outcome } from "./managers.ts";
import { E2Node, type NodeState } from "./node.ts";

const POLL_MS = 2000;
const TICK_MS = 250;
const CALLS_AT_ONCE = 8;
const UNSUBSCRIBE_TIMEOUT_MS = 2000;
/** Two volumes take 130 bytes. A larger limit would let one report hold up the event loop. */
const MAX_INDICATION_BYTES = 65_536;

interface Mapped {
  readonly name: string;
  readonly cell: string;
  readonly node: E2Node;
}
type Nodes = ReadonlyMap<string, Mapped>;

function mapNodes({ config, log, metrics }: Xapp): Nodes {
  const mapped = config.e2.nodes.map(({ name, cell }) => {
    const onChange = (state: NodeState, reason: string): void =>
      log[state === "waiting" || state === "reporting" ? "info" : "warn"](
        { cell, state },
        `E2 node ${name}: ${reason}`,
      );
    const { capacityBps } = config.cells.get(cell)!;
    return { name, cell, node: new E2Node({ periodMs: config.e2.periodMs, capacityBps, onChange }) };
  });
  new Gauge({
    name: "backhaul_e2_node_state",
    help: "1 for the state that each E2 node is in. Its load is renewed only while that is reporting.",
    labelNames: ["node", "cell", "state"],
    registers: [metrics],
    collect() {
      this.reset();
      for (const { name, cell, node } of mapped) this.set({ node: name, cell, state: node.state }, 1);
    },
  });
  return new Map(mapped.map((each) => [each.name, each]));
}

function watchNodes(xapp: Xapp, nodes: Nodes, managers: Managers): void {
  async function poll(): Promise<void> {
    const listed = await managers.nodes();
    const known = someOf(listed.keys());
    for (const { name, node } of nodes.values()) {
      if (listed.get(name)) node.present();
      else if (listed.has(name)) node.absent("disconnected", "it is not connected to the RIC");
      else node.absent("unknown", `the E2 manager has no such node. Its nodes are ${known}`);
    }
  }
  every(xapp.clock, POLL_MS, persistent(xapp, "listing the E2 nodes", poll), 0);
}

function keepSubscribed({ clock, routes, onStop }: Xapp, nodes: Nodes, managers: Managers): void {
  const underWay = new Map<string, Promise<void>>();
  let stopped = false;

  async function perform({ name, node }: Mapped, step: "subscribe" | "unsubscribe"): Promise<void> {
    if (step === "unsubscribe") return managers.unsubscribe(node.subscriptionId!).then(() => node.unsubscribed());
    const offer = await managers.offerOf(name);
    if (!stopped) node.subscribed(await managers.subscribe(name, offer), offer, clock.now());
  }

  function tick(): void {
    for (const mapped of nodes.values()) {
      const step = mapped.node.next(clock.now());
      if (step === undefined || stopped || underWay.has(mapped.name) || underWay.size >= CALLS_AT_ONCE) continue;
      const work = perform(mapped, step).catch(
        (error) => void (stopped || mapped.node.failed(messageOf(error), clock.now())),
      );
      underWay.set(
        mapped.name,
        work.finally(() => underWay.delete(mapped.name)),
      );
    }
  }
  every(clock, TICK_MS, tick);

  routes.post(CALLBACK, async (c) => {
    const { SubscriptionId: id, SubscriptionInstances: instances } = await jsonBody(c, outcome);
    const holder = (): Mapped | undefined => [...nodes.values()].find(({ node }) => node.subscriptionId === id);
    // The outcome may overtake the answer that gives its id.
    if (!holder()) await Promise.all(underWay.values());
    const node = holder()?.node;
    if (node === undefined) throw refusal(404, "this xApp holds no subscription with that SubscriptionId");
    const failure = instances.find(({ E2EventInstanceId }) => E2EventInstanceId === 0);
    if (failure)
      node.failed(
        `${failure.ErrorSource} refused the subscription: ${failure.ErrorCause.slice(0, 200)}`.trim(),
        clock.now(),
      );
    return c.json({});
  });

  onStop(async () => {
    stopped = true;
    const ids = [...nodes.values()].flatMap(({ node }) => node.subscriptionId ?? []);
    const results = await Promise.allSettled(ids.map((id) => managers.unsubscribe(id, UNSUBSCRIBE_TIMEOUT_MS)));
    for (const result of results) if (result.status === "rejected") throw result.reason;
  });
}

function reportLoads(xapp: Xapp, nodes: Nodes): void {
  const { cluster, clock, rmr } = xapp;
  const loads = new LoadReports(xapp, "e2");
  // A cut cell's node is cut off too, or counts only what the helpers carry. Neither is its demand.
  const cut = new Set<string>();
  cluster.onStatus(({ incident }, cell) => {
    if (incident === undefined || incident.stage === "restored") return void cut.delete(cell);
    cut.add(cell);
    loads.prolong(cell);
  });

  rmr.on(MESSAGE_TYPES.RIC_INDICATION, ({ meid, payload }: RmrMessage) => {
    const mapped = nodes.get(meid);
    if (mapped === undefined) {
      throw new InputError(
        `an indication names the unknown node ${JSON.stringify(meid)}. e2.nodes has ${someOf(nodes.keys())}`,
      );
    }
    const { cell, node } = mapped;
    try {
      if (payload.length > MAX_INDICATION_BYTES)
        throw new InputError(`its ${payload.length} bytes are past the limit of 64 KiB`);
      const loadBps = node.hear(decodeIndication(payload), clock.now());
      if (loadBps !== undefined && !cut.has(cell)) loads.report(cell, loadBps, node.validForMs);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      node.refuse(error.message, clock.now());
    }
  });
}

export function startE2(xapp: Xapp): void {
  if (xapp.config.e2.nodes.length === 0) return;
  const [nodes, managers] = [mapNodes(xapp), new Managers(xapp)];
  watchNodes(xapp, nodes, managers);
  keepSubscribed(xapp, nodes, managers);
  reportLoads(xapp, nodes);
}
