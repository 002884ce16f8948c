import type { Cancel } from "../support/clock.ts";

/** Urgent messages never queue behind bulk ones. Order holds within a lane, and not between the two. */
export type Lane = "urgent" | "bulk";

export interface SubscribeOptions {
  readonly lane: Lane;
  /** Each message goes to one member of a queue group. */
  readonly queue?: string;
}

export type Receiver = (subject: string, payload: Uint8Array) => void;

/** NATS's own default. */
export const MAX_PAYLOAD_BYTES = 2 ** 20;

/** Delivery at most once, never within the call that publishes. Nothing is kept for later while disconnected. */
export interface Bus {
  readonly connected: boolean;
  publish(subject: string, payload: Uint8Array, lane: Lane): void;
  /** The subject's last token may be `*`. */
  subscribe(subject: string, receiver: Receiver, options: SubscribeOptions): Cancel;
  /** Resolves once the bus has everything that was published and subscribed so far. */
  flush(): Promise<void>;
  close(): Promise<void>;
}
