/** One coordinator's time as the leader. Each new leader takes a higher counter. */
export interface Epoch {
  readonly counter: number;
  readonly bootId: string;
}

/** A fencing token. Every command carries one, so that a receiver can refuse a late command or a deposed leader. */
export interface Fence {
  readonly epoch: Epoch;
  readonly sequence: number;
}

export function sameEpoch(a: Epoch, b: Epoch): boolean {
  return a.counter === b.counter && a.bootId === b.bootId;
}

export function sameFence(a: Fence | undefined, b: Fence): boolean {
  return a !== undefined && sameEpoch(a.epoch, b.epoch) && a.sequence === b.sequence;
}

/** Whether a receiver that holds `held` refuses every command of `offered`. */
export function locksOut(held: Epoch, offered: Epoch): boolean {
  return held.counter >= offered.counter && !sameEpoch(held, offered);
}

/**
 * Whether a receiver obeys a command with this fence. A repeat is obeyed: it states the whole wanted state, so applying
 * it twice is harmless.
 */
export function obeys(held: Fence | undefined, offered: Fence): boolean {
  if (held === undefined) return true;
  return sameEpoch(held.epoch, offered.epoch)
    ? offered.sequence >= held.sequence
    : !locksOut(held.epoch, offered.epoch);
}
