// Measurements with real packets, at the receivers, between a cell's user and the core.
import { setTimeout as sleep } from "node:timers/promises";
import { type BothWays, bothWays, DIRECTIONS, type Direction } from "../model/direction.ts";
import { UnavailableError } from "../support/errors.ts";
import { Subprocess } from "../support/subprocess.ts";
import { CORE_HOST } from "./addresses.ts";
import type { CellView, Description } from "./control.ts";
import type { Testbed } from "./testbed.ts";
import { type Counts, Traffic } from "./traffic.ts";

/** Small and frequent, so that they time an outage closely and take little of the air. */
const PROBES = { perSecond: 500, bytes: 8 } as const;
/** Longer than all the queues on a packet's way. */
const IN_FLIGHT_MS = 400;
const WAIT_MS = 120_000;

async function eachWay<T>(task: (direction: Direction) => Promise<T>): Promise<BothWays<T>> {
  const [up, down] = await Promise.all(DIRECTIONS.map(task));
  return { up: up!, down: down! };
}

/** Resolves with the first view of a cell that passes the test. `what` completes "the cell was not". */
export async function until(
  testbed: Testbed,
  cell: string,
  what: string,
  test: (view: CellView) => boolean,
): Promise<CellView> {
  const deadlineMs = Date.now() + WAIT_MS;
  while (Date.now() < deadlineMs) {
    const view = await testbed.look(cell);
    if (test(view)) return view;
    await sleep(50);
  }
  throw new UnavailableError(`${cell} was not ${what} within ${WAIT_MS / 1000} s.`);
}

export function isRecovered({ status }: CellView): boolean {
  return status?.incident?.stage === "recovered";
}

export function isOnCable({ status, scheduleBps }: CellView): boolean {
  return status?.link === "up" && scheduleBps === undefined && (status.incident?.stage ?? "restored") === "restored";
}

/** Test traffic between one user and the core. */
export class Meter {
  readonly #senders: BothWays<Traffic>;
  readonly #receivers: BothWays<Traffic>;
  #lossMeasurements = 0;

  static async open(testbed: Testbed, { hosts }: Description, user: string): Promise<Meter> {
    async function trafficOn(host: string): Promise<Traffic> {
      const [launcher, ...words] = await testbed.commandOn(host, []);
      return new Traffic(hosts[host]!.address, (command, options) =>
        Subprocess.program(launcher!, [...words, ...command], options),
      );
    }
    return new Meter(await trafficOn(user), await trafficOn(CORE_HOST));
  }

  private constructor(user: Traffic, core: Traffic) {
    this.#senders = { up: user, down: core };
    this.#receivers = { up: core, down: user };
  }

  async startTcp(direction: Direction, flows: number): Promise<void> {
    const receiver = this.#receivers[direction];
    const { tcpPort: port } = await receiver.order({ kind: "count" });
    await this.#senders[direction].order({ kind: "tcp", host: receiver.address, port, flows });
  }

  async stopTcp(): Promise<void> {
    await eachWay((direction) => this.#senders[direction].order({ kind: "stop-tcp" }));
  }

  /** The TCP payload that arrives over this time, in real bit/s. */
  async goodputBps(overMs: number): Promise<BothWays> {
    const before = await this.#count();
    await sleep(overMs);
    const after = await this.#count();
    return bothWays(
      (way) => (8000 * (after[way].tcpBytes - before[way].tcpBytes)) / (after[way].atMs - before[way].atMs),
    );
  }

  /** The longest time in which no probe arrives, from just before `event` until it resolves. */
  async outageMs(event: () => Promise<unknown>): Promise<BothWays> {
    await this.#sendUdp(PROBES);
    await sleep(IN_FLIGHT_MS);
    await this.#count();
    await event();
    const after = await this.#count();
    await this.#sendUdp({ perSecond: 0, bytes: 0 });
    return bothWays((direction) => after[direction].longestGapMs);
  }

  /** Of the datagrams that are sent from just before `event` until it resolves, how many never arrive. */
  async losses(
    event: () => Promise<unknown>,
    stream: { perSecond: number; bytes: number } = PROBES,
  ): Promise<BothWays<{ sent: number; lost: number }>> {
    // A late datagram of an earlier measurement must not make up for one that is lost in this.
    const series = 1 + (this.#lossMeasurements++ % 255);
    await sleep(IN_FLIGHT_MS);
    const before = await this.#count();
    await this.#sendUdp({ ...stream, series });
    await event();
    await this.#sendUdp({ perSecond: 0, bytes: 0 });
    await sleep(IN_FLIGHT_MS);
    const after = await this.#count();
    return bothWays((direction) => {
      // The sender of one direction is the receiver of the other.
      const other = direction === "up" ? "down" : "up";
      const sent = after[other].udpSent - before[other].udpSent;
      const received = (after[direction].udpReceived[series] ?? 0) - (before[direction].udpReceived[series] ?? 0);
      return { sent, lost: sent - received };
    });
  }

  async close(): Promise<void> {
    await eachWay((direction) => this.#senders[direction].stop());
  }

  #count(): Promise<BothWays<Counts>> {
    return eachWay((direction) => this.#receivers[direction].order({ kind: "count" }));
  }

  async #sendUdp(stream: { perSecond: number; bytes: number; series?: number }): Promise<void> {
    const ports = await this.#count();
    await eachWay((way) =>
      this.#senders[way].order({
        kind: "udp",
        host: this.#receivers[way].address,
        port: ports[way].udpPort,
        ...stream,
      }),
    );
  }
}
