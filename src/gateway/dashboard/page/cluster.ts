// The page's copy of the cluster, kept current by polling the gateway.
import { useEffect, useState } from "preact/hooks";
import type { Delta, Layout, Trend, Update } from "../update.ts";
import type { ClusterView } from "../view.ts";
import { type Failure, request } from "./gateway.ts";

const TIMEOUT_MS = 10_000;
/** After a failure, and in a hidden tab, whose title still shows the headline. */
const SLOW_POLL_MS = 1000;
/** With no news, the page is drawn this often, to move its ages and charts on. */
const TICK_MS = 1000;

export interface Cluster extends ClusterView {
  readonly layout: Layout;
  readonly trends: readonly Trend[];
  readonly simulated: boolean;
  /** The gateway's wall clock at its latest answer. */
  readonly nowMs: number;
}

export interface Connection {
  readonly cluster?: Cluster;
  /** Why the latest poll failed, if it did, and the time since the last one that did not. */
  readonly outage?: Failure & { readonly forMs: number };
  /** Counts the times that the gateway has come back, or been replaced. */
  readonly reconnections: number;
}

/** What has not changed keeps its identity, so that it is not drawn again. */
function patched<T extends { readonly id: string }>(old: readonly T[] = [], { ids, changed }: Delta<T>): readonly T[] {
  if (ids === undefined && changed.length === 0) return old;
  const byId = new Map([...old, ...changed].map((item) => [item.id, item]));
  return ids ? ids.map((id) => byId.get(id)!) : [...byId.values()];
}

function updated(old: Cluster | undefined, update: Update): Cluster {
  const isNewLayout = update.layout !== undefined && JSON.stringify(update.layout) !== JSON.stringify(old?.layout);
  return {
    cluster: update.cluster,
    observing: update.observing,
    simulated: update.simulated ?? old?.simulated ?? false,
    nowMs: update.nowMs,
    layout: isNewLayout ? update.layout! : old!.layout,
    cells: patched(old?.cells, update.cells),
    surfaces: patched(old?.surfaces, update.surfaces),
    incidents: patched(old?.incidents, update.incidents),
    trends: patched(old?.trends, update.trends),
  };
}

function isNews(old: Cluster | undefined, next: Cluster): boolean {
  if (old === undefined || Math.abs(next.nowMs - old.nowMs) >= TICK_MS) return true;
  return (Object.keys(next) as (keyof Cluster)[]).some((key) => key !== "nowMs" && next[key] !== old[key]);
}

/** Polls for as long as the page is open. */
async function follow(show: (connection: Connection) => void): Promise<never> {
  let shown: Connection = { reconnections: 0 };
  let cursor = "";
  let answeredAtMs = Date.now();
  for (;;) {
    const answer = await request("GET", `dashboard/events?after=${encodeURIComponent(cursor)}`, TIMEOUT_MS);
    const update = answer.failure ? undefined : (answer.body as Update | undefined);
    if (update?.cursor === undefined) {
      const failure = answer.failure ?? { status: 200, cause: "something other than the gateway answers" };
      shown = { ...shown, outage: { ...failure, forMs: Date.now() - answeredAtMs } };
    } else {
      const cluster = updated(shown.cluster, update);
      const isBack = shown.outage !== undefined || update.whole;
      if (isBack || isNews(shown.cluster, cluster))
        shown = { cluster, reconnections: shown.reconnections + Number(isBack) };
      cursor = update.cursor;
      answeredAtMs = Date.now();
    }
    show(shown);
    const pauseMs = Math.max(update?.nextInMs ?? SLOW_POLL_MS, document.hidden ? SLOW_POLL_MS : 0);
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}

export function useCluster(): Connection {
  const [connection, setConnection] = useState<Connection>({ reconnections: 0 });
  useEffect(() => void follow(setConnection), []);
  return connection;
}
