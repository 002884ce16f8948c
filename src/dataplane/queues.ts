// Shaping: one HTB class with a FIFO for each flow. Changing a class or its limit keeps the packets that wait in it.
// A flow that is split waits in a single queue, so its packets leave in order. With a queue for each helper, they would
// overtake each other by the difference between the queues, and TCP would send again what was only late.
import type { Batch } from "./batch.ts";
import { ETHERNET_BYTES, type Flow, type Layout, overheadBytes } from "./layout.ts";

/** A queue holds this much time at its rate, which is enough for TCP to keep the link busy. */
const QUEUE_MS = 100;
/** The time after which whatever was sent has left the sender's queue and then its helper's. */
export const FLUSH_MS = 3 * QUEUE_MS;
const MIN_QUEUE_PACKETS = 4;
/** What may be sent at once after a pause, so that a late timer costs no rate. */
const BURST_MS = 10;
/** One packet would block a slower class for seconds. */
const MIN_RATE_BPS = 64e3;
/** The rate of a flow that has not been used yet. */
const UNUSED_BPS = 1e9;
const ROOT = "5b5b:";

export interface Queue {
  readonly device: string;
  readonly id: number;
}

export function classOf({ id }: Pick<Queue, "id">): string {
  return `${ROOT}${id.toString(16)}`;
}

/** Packets that no class claims pass unshaped. `overhead` is added to each packet's length. */
export function rootCommand(device: string, overhead: number): string {
  return `qdisc replace dev ${device} root handle ${ROOT}${overhead > 0 ? ` stab overhead ${overhead}` : ""} htb`;
}

/** The `tc` commands that make a queue, or change its rate. `packetBytes` is the largest packet, headers and all. */
export function shapingCommands(queue: Queue, wantedBps: number, packetBytes: number): string[] {
  const rateBps = Math.max(MIN_RATE_BPS, Math.round(wantedBps));
  const bytesIn = (ms: number): number => Math.round((rateBps * ms) / 8000);
  const burst = Math.max(2 * packetBytes, bytesIn(BURST_MS));
  const limit = Math.min(2 ** 30, Math.max(MIN_QUEUE_PACKETS * packetBytes, bytesIn(QUEUE_MS)));
  const htb = `htb rate ${rateBps}bit burst ${burst} cburst ${burst} quantum ${packetBytes}`;
  return [
    `class replace dev ${queue.device} parent ${ROOT} classid ${classOf(queue)} ${htb}`,
    `qdisc replace dev ${queue.device} parent ${classOf(queue)} bfifo limit ${limit}`,
  ];
}

export function flowShaping({ mtu, tunnels }: Layout, flow: Flow, rateBps: number): string[] {
  const { local } = tunnels.find(({ device }) => device === flow.to)!;
  return shapingCommands({ device: flow.to, id: flow.id }, rateBps, mtu + ETHERNET_BYTES + overheadBytes(local));
}

/** Gives each flow a queue ahead of its first use, and removes those of flows that are gone. Says whether it made any. */
export async function reconcileQueues(tc: Batch, layout: Layout): Promise<boolean> {
  let made = false;
  for (const { device, local } of layout.tunnels) {
    const qdiscs = await tc.list<{ kind: string; handle: string; parent?: string }>(`qdisc show dev ${device}`);
    const hasRoot = qdiscs.some(({ kind, handle }) => kind === "htb" && handle === ROOT);
    const found = new Set(qdiscs.flatMap(({ parent }) => (parent?.startsWith(ROOT) ? [parent] : [])));
    const flows = layout.flows.filter(({ to }) => to === device);
    const wanted = new Set(flows.map(classOf));
    const missing = flows.filter((flow) => !found.has(classOf(flow)));
    await tc.run([
      ...(hasRoot ? [] : [rootCommand(device, overheadBytes(local))]),
      ...[...found].filter((each) => !wanted.has(each)).map((each) => `class delete dev ${device} classid ${each}`),
      ...missing.flatMap((flow) => flowShaping(layout, flow, UNUSED_BPS)),
    ]);
    made ||= missing.length > 0;
  }
  return made;
}
