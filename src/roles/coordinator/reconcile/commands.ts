import { type Epoch, type Fence, sameFence } from "../../../model/fence.ts";
import { isEqual } from "../../../support/equal.ts";

/** A command that its receiver has not confirmed goes again after this long, and after twice as long each next time. */
const FIRST_RETRY_MS = 20;

type Fenced<Order> = Order & { readonly fence: Fence };

interface Sent<Order> {
  readonly order: Order;
  readonly fence: Fence;
  retryAtMs: number;
  waitMs: number;
}

/** One epoch's commands to one kind of receiver. Each new order takes the next sequence number; a repeat keeps its own. */
export class Commands<Order extends object> {
  readonly #epoch: Epoch;
  readonly #last = new Map<string, Sent<Order>>();
  #sequence = 0;

  constructor(epoch: Epoch) {
    this.#epoch = epoch;
  }

  /** The command, if the order is not the one that the receiver was last sent. */
  ifNew(receiver: string, order: Order, nowMs: number): Fenced<Order> | undefined {
    if (isEqual(this.#last.get(receiver)?.order, order)) return undefined;
    const fence = { epoch: this.#epoch, sequence: ++this.#sequence };
    this.#last.set(receiver, { order, fence, retryAtMs: nowMs + FIRST_RETRY_MS, waitMs: FIRST_RETRY_MS });
    return { ...order, fence };
  }

  /** The command, whether the order is new or not. */
  repeat(receiver: string, order: Order, nowMs: number): Fenced<Order> {
    return this.ifNew(receiver, order, nowMs) ?? { ...order, fence: this.#last.get(receiver)!.fence };
  }

  /** The last command again, if the receiver, which holds `confirmed`, seems to have missed it. */
  retry(receiver: string, confirmed: Fence | undefined, nowMs: number): Fenced<Order> | undefined {
    const last = this.#last.get(receiver);
    if (last === undefined || nowMs < last.retryAtMs || sameFence(confirmed, last.fence)) return undefined;
    last.waitMs *= 2;
    last.retryAtMs = nowMs + last.waitMs;
    return { ...last.order, fence: last.fence };
  }
}
