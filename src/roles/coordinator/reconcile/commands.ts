import { isDeepStrictEqual } from "node:util";
import { type Epoch, type Fence, sameFence } from "../../../model/fence.ts";

/** An order that its receiver has not confirmed goes again after this long, where an incident waits for it. */
const RETRY_MS = 20;

/** One epoch's commands to one kind of receiver. Each new order takes the next sequence number; a repeat keeps its own. */
export class Commands<Order extends object> {
  readonly #epoch: Epoch;
  readonly #last = new Map<string, { readonly order: Order; readonly fence: Fence; sentAtMs: number }>();
  #sequence = 0;

  constructor(epoch: Epoch) {
    this.#epoch = epoch;
  }

  /** The command, if it is news or the receiver, which holds `confirmed`, seems to have missed it. */
  update(
    receiver: string,
    order: Order,
    confirmed: Fence | undefined,
    nowMs: number,
  ): (Order & { fence: Fence }) | undefined {
    const last = this.#last.get(receiver);
    const known = last !== undefined && isDeepStrictEqual(last.order, order);
    if (known && (sameFence(confirmed, last.fence) || nowMs - last.sentAtMs < RETRY_MS)) return undefined;
    return this.repeat(receiver, order, nowMs);
  }

  /** The command, whether it is news or not. */
  repeat(receiver: string, order: Order, nowMs: number): Order & { fence: Fence } {
    const last = this.#last.get(receiver);
    const fence =
      last && isDeepStrictEqual(last.order, order) ? last.fence : { epoch: this.#epoch, sequence: ++this.#sequence };
    this.#last.set(receiver, { order, fence, sentAtMs: nowMs });
    return { ...order, fence };
  }
}
