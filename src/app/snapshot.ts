// A cluster's state, for a command that only looks. All state is repeated on the bus, so listening for a while is
// enough.
import type { Bus } from "../bus/bus.ts";
import type { Context } from "../bus/context.ts";
import { subjectOf, topics } from "../bus/topics.ts";
import { staleMs } from "../config/config.ts";
import { parseConfig } from "../config/load.ts";
import { CONFIG_VERSION } from "../config/schema.ts";
import { Overview } from "../gateway/dashboard/overview.ts";
import type { ClusterView } from "../gateway/dashboard/view.ts";
import { NAME } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";
import { delay } from "../support/clock.ts";
import { UnavailableError } from "../support/errors.ts";
import { realHost } from "./process.ts";

const POLL_MS = 20;

function nobody(cluster: string): UnavailableError {
  return new UnavailableError(
    `no coordinator reports in cluster "${cluster}". Start "ris-backhaul run", or name another with --cluster.`,
  );
}

export async function snapshot(context: Context): Promise<ClusterView> {
  const { clock, config } = context;
  const overview = new Overview(context);
  const endMs = clock.now() + staleMs(config.timers);
  while (!overview.complete && clock.now() < endMs) await delay(clock, POLL_MS);
  const { view } = overview;
  if (view.cells.every(({ link }) => link === "unknown")) throw nobody(config.cluster);
  return view;
}

/** From now on, counts the messages of a topic by the name in their subject. */
function countByName(
  bus: Bus,
  cluster: string,
  topic: typeof topics.status | typeof topics.risState,
): Map<string, number> {
  const counts = new Map<string, number>();
  function count(subject: string): void {
    const id = subject.split(".").at(-1)!;
    if (NAME.test(id) && (counts.has(id) || counts.size < LIMITS.cells)) counts.set(id, (counts.get(id) ?? 0) + 1);
  }
  bus.subscribe(subjectOf(cluster, topic, "*"), count, { lane: topic.lane });
  return counts;
}

/** With no config, the names are learnt from the subjects first. */
export async function snapshotUnknown({ config, clock, log }: Context, bus: Bus): Promise<ClusterView> {
  const cells = countByName(bus, config.cluster, topics.status);
  const surfaces = countByName(bus, config.cluster, topics.risState);
  const startMs = clock.now();
  await delay(clock, staleMs(config.timers));
  if (cells.size === 0) throw nobody(config.cluster);
  // In a cluster with a long `repeat_ms`, listening goes on until every name has come twice.
  while ([...cells.values()].includes(1) && clock.now() - startMs < 10 * staleMs(config.timers))
    await delay(clock, POLL_MS);

  const inOrder = (names: Map<string, number>): string[] =>
    [...names.keys()].sort(new Intl.Collator("en", { numeric: true }).compare);
  const learnt = parseConfig({
    version: CONFIG_VERSION,
    cluster: config.cluster,
    timers: { repeat_ms: clock.now() - startMs },
    cells: inOrder(cells).map((id) => ({ id, neighbours: [] })),
    surfaces: inOrder(surfaces).map((id) => ({ id, controller: "127.0.0.1:0", elements: 1, bits: 1 })),
  });
  const host = realHost(learnt, bus, log);
  return snapshot(host.context).finally(() => host.stop());
}
