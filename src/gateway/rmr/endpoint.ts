import type { Socket } from "node:net";
import { hostname } from "node:os";
import { Counter } from "prom-client";
import type { Context } from "../../bus/context.ts";
import type { RicConfig } from "../../config/ric.ts";
import { type Address, formatAddress } from "../../support/address.ts";
import { every } from "../../support/clock.ts";
import { InputError } from "../../support/errors.ts";
import { TokenBucket } from "../../support/token-bucket.ts";
import { Connections, write } from "./connections.ts";
import { encodeFrame, MESSAGE_TYPES, NO_SUBSCRIPTION, type Outgoing, type RmrMessage, textOf } from "./frame.ts";
import { RouteTable } from "./route-table.ts";

const TABLE_REQUEST_MS = 5000;
const WARNINGS_PER_SECOND = 10;

export type Reply = (type: number, text: string) => void;

/** Refuses a message by throwing an `InputError`, which is counted and logged. */
export type RmrHandler = (message: RmrMessage, reply: Reply) => void;

/** What a part of the gateway needs of RMR. */
export interface Rmr {
  /** HOST:PORT, as the RIC reaches the data port. */
  readonly source: string;
  /** Each type has one handler. */
  on(type: number, handler: RmrHandler): void;
  /** Called after each route table that takes effect. */
  onRoutes(task: () => void): void;
  /** Sends by the route table, and says whether a connection took it. */
  send(message: Outgoing): Promise<boolean>;
}

/** A listener's address as others can dial it. */
export function dialable({ host, port }: Address): string {
  return formatAddress({ host: host === "0.0.0.0" || host === "::" ? hostname() : host, port });
}

/** An xApp's two RMR ports. It answers health checks and keeps the route table by itself. */
export class RmrEndpoint implements Rmr {
  source = "";
  readonly #context: Context;
  readonly #connections: Connections;
  readonly #table = new RouteTable();
  readonly #handlers = new Map<number, RmrHandler>();
  readonly #onRoutes: (() => void)[] = [];
  readonly #warnings: TokenBucket;
  readonly #messages: Counter<"outcome">;
  #turn = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#warnings = new TokenBucket(WARNINGS_PER_SECOND, context.clock.now());
    this.#messages = new Counter({
      name: "backhaul_rmr_messages_total",
      help: "RMR messages, by what became of them.",
      labelNames: ["outcome"],
      registers: [context.metrics],
    });
    this.#connections = new Connections(context, {
      onMessage: (message, socket) => this.#receive(message, socket),
      onRefusal: (cause) => this.#refuse(cause),
    });
    this.on(MESSAGE_TYPES.RIC_HEALTH_CHECK_REQ, (_, reply) =>
      reply(MESSAGE_TYPES.RIC_HEALTH_CHECK_RESP, context.bus.connected ? "OK\n" : "ERROR not connected to the bus\n"),
    );
    this.on(MESSAGE_TYPES.RMRRM_TABLE_DATA, (message, reply) => this.#readTable(message, reply));
  }

  /** Opens both ports, and returns them as they were bound. */
  async listen({
    rmrData,
    rmrRoutes,
    rmrEndpoint,
    routeManager,
  }: RicConfig): Promise<{ data: string; routes: string }> {
    const data = await this.#connections.listen(rmrData, "ric.rmr_data");
    // The onboarder's chart gives the name of the RMR service in this variable of librmr's.
    const named = { ...data, host: process.env.RMR_SRC_ID || data.host };
    this.source = rmrEndpoint ?? dialable(named);
    const routes = await this.#connections.listen(rmrRoutes, "ric.rmr_routes");
    if (routeManager) every(this.#context.clock, TABLE_REQUEST_MS, () => this.#requestTable(routeManager), 0);
    return { data: formatAddress(data), routes: formatAddress(routes) };
  }

  on(type: number, handler: RmrHandler): void {
    this.#handlers.set(type, handler);
  }

  onRoutes(task: () => void): void {
    this.#onRoutes.push(task);
  }

  async send(message: Outgoing): Promise<boolean> {
    const frame = encodeFrame({ ...message, source: this.source });
    const turn = this.#turn++;
    const groups = this.#table.groupsFor(message.type, message.subscriptionId ?? NO_SUBSCRIPTION);
    const taken = await Promise.all(groups.map((group) => this.#connections.send(group[turn % group.length]!, frame)));
    return this.#count(taken.includes(true));
  }

  #receive(message: RmrMessage, socket: Socket): void {
    const handler = this.#handlers.get(message.type);
    try {
      handler?.(message, (type, text) => void this.#reply({ ...message, type, payload: Buffer.from(text) }, socket));
      this.#messages.inc({ outcome: handler ? "received" : "ignored" });
    } catch (error) {
      if (error instanceof InputError) this.#refuse(error.message);
      else this.#context.log.error({ err: error, type: message.type }, "an RMR message could not be handled");
    }
  }

  /** As librmr does: to the source that the request names, or else back along its connection. */
  async #reply(message: RmrMessage, socket: Socket): Promise<void> {
    const frame = encodeFrame({ ...message, source: this.source });
    this.#count((await this.#connections.send(message.source, frame)) || write(socket, frame));
  }

  #count(sent: boolean): boolean {
    this.#messages.inc({ outcome: sent ? "sent" : "unsent" });
    return sent;
  }

  #refuse(cause: string): void {
    this.#messages.inc({ outcome: "refused" });
    if (!this.#warnings.available(this.#context.clock.now())) return;
    this.#warnings.spend();
    this.#context.log.warn(cause);
  }

  #readTable({ payload }: RmrMessage, reply: Reply): void {
    for (const verdict of this.#table.read(textOf(payload), this.source)) {
      reply(MESSAGE_TYPES.RMRRM_TABLE_STATE, `${verdict}\n\0`);
      if (verdict.startsWith("OK")) for (const task of this.#onRoutes) task();
      else this.#refuse(`refused a route table: ${verdict}`);
    }
  }

  #requestTable(routeManager: string): void {
    if (this.#table.loaded) return;
    const { source } = this;
    const payload = Buffer.from(`${source} ts=${Math.floor(this.#context.clock.wallMs() / 1000)}\n\0`);
    const frame = encodeFrame({ type: MESSAGE_TYPES.RMRRM_REQ_TABLE, subscriptionId: 0, source, payload });
    void this.#connections.send(routeManager, frame).then((sent) => this.#count(sent));
  }
}
