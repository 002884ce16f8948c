// Load from the RAN: follows each configured E2 node, and publishes the loads that it reports.
import { every } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import { LruCache } from "../../support/lru-cache.ts";
import { someOf } from "../../support/text.ts";
import type { Xapp } from "../gateway.ts";
import { LoadReports } from "../load-reports.ts";
import { retryingTask } from "../ric/rest.ts";
import { MESSAGE_TYPES, NO_SUBSCRIPTION, type RmrMessage } from "../rmr/frame.ts";
import { decodeIndication, type Indication } from "./indication.ts";
import { Managers } from "./managers.ts";
import type { E2Node } from "./node.ts";
import { MappedNodes } from "./nodes.ts";
import { Subscriptions } from "./subscriptions.ts";

const POLL_MS = 2000;
/** Two volumes take 130 bytes, and about as many for each UE. A larger limit would let one report hold up the event loop. */
const MAX_INDICATION_BYTES = 65_536;
const UNKNOWN_NODES_KEPT = 100;

function watchNodes(xapp: Xapp, { byName: nodes }: MappedNodes, managers: Managers): void {
  async function poll(): Promise<void> {
    const listed = await managers.nodes();
    const known = someOf(listed.keys());
    for (const { name, node } of nodes.values()) {
      if (listed.get(name)) node.present();
      else if (listed.has(name)) node.absent("disconnected", "it is not connected to the RIC");
      else node.absent("unknown", `the E2 manager has no such node. Its nodes are ${known}`);
    }
  }
  every(xapp.clock, POLL_MS, retryingTask(xapp, "listing the E2 nodes", poll), 0);
}

/** Undefined for another xApp's indication. A RIC with static routes sends every indication to every xApp. */
function ownIndication(node: E2Node, { subscriptionId, payload }: RmrMessage): Indication | undefined {
  const labelled = subscriptionId !== NO_SUBSCRIPTION;
  // RMR's header has the same id as the PDU, and tells it even for a service model that is not read here.
  if (labelled && !node.owns(subscriptionId)) return undefined;
  if (payload.length > MAX_INDICATION_BYTES) {
    throw new InputError(`its ${payload.length} bytes are past the limit of 64 KiB`);
  }
  const indication = decodeIndication(payload);
  return labelled || node.owns(indication.instanceId) ? indication : undefined;
}

function reportLoads(xapp: Xapp, { byName: nodes }: MappedNodes): void {
  const { cluster, clock, rmr } = xapp;
  const loads = new LoadReports(xapp, "e2");
  const unknownNodes = new LruCache<string, true>(UNKNOWN_NODES_KEPT);
  // A cut cell's node is cut off too, or counts only what the helpers carry, so its reports do not show the cell's
  // demand.
  const cut = new Set<string>();
  cluster.onStatus(({ incident }, cell) => {
    if (incident === undefined || incident.stage === "restored") return void cut.delete(cell);
    cut.add(cell);
    loads.prolong(cell);
  });

  rmr.on(MESSAGE_TYPES.RIC_INDICATION, (message) => {
    const mapped = nodes.get(message.meid);
    if (mapped === undefined) {
      if (unknownNodes.get(message.meid)) return;
      unknownNodes.set(message.meid, true);
      throw new InputError(
        `an indication names the unknown node ${JSON.stringify(message.meid)}. e2.nodes has ${someOf(nodes.keys())}`,
      );
    }
    const { cell, node } = mapped;
    try {
      const indication = ownIndication(node, message);
      const load = indication && node.receive(indication, clock.now());
      if (load && !cut.has(cell)) loads.report(cell, load, node.validForMs);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      node.refuse(error.message, clock.now());
    }
  });
}

/** Nothing is called until the config names a node. */
export function startE2(xapp: Xapp): void {
  let started = false;
  function startIfNeeded(): void {
    if (started || xapp.config.e2.nodes.length === 0) return;
    started = true;
    const nodes = new MappedNodes(xapp);
    const managers = new Managers(xapp);
    watchNodes(xapp, nodes, managers);
    new Subscriptions(xapp, nodes, managers).start();
    reportLoads(xapp, nodes);
  }
  startIfNeeded();
  xapp.onConfigChange(startIfNeeded);
}
