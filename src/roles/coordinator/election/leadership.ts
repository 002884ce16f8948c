import type { Leader } from "../../../bus/messages/recovery.ts";
import { type Epoch, locksOut, sameEpoch } from "../../../model/fence.ts";
import type { Lease, LeaseEntry } from "../../../store/records.ts";

export type LeadershipEvent =
  | { readonly kind: "tick" }
  | { readonly kind: "read"; readonly entry: LeaseEntry }
  | { readonly kind: "swapped"; readonly epoch: Epoch; readonly won: boolean }
  | { readonly kind: "store-failed" }
  /** Another coordinator says on core NATS that it leads, which it can do while JetStream stalls. */
  | { readonly kind: "leader"; readonly leader: Leader }
  /** A cell or a RIS holds a fence of this epoch. */
  | { readonly kind: "fence"; readonly epoch: Epoch };

export type LeadershipAction =
  | { readonly kind: "read" }
  | { readonly kind: "renew" | "acquire"; readonly lease: Lease; readonly revision: number }
  | { readonly kind: "announce"; readonly epoch: Epoch };

/** Ticks in one lease time. At each, a leader renews its lease, and a follower reads it. */
export const TICKS_PER_LEASE = 6;

/** Of two leaders, the one with the higher counter stays. The boot id breaks a tie. */
function outranks(epoch: Epoch, other: Epoch): boolean {
  return (epoch.counter - other.counter || epoch.bootId.localeCompare(other.bootId)) > 0;
}

/**
 * Decides whether this coordinator may command, and under which epoch. Fences keep two leaders from doing harm;
 * the lease only makes that rare. So a leader goes on while the store is away, and stops at any sign of a successor.
 */
export class Leadership {
  readonly #bootId: string;
  #leaseMs: number;
  #epoch: Epoch | undefined;
  #highestCounter = 0;
  #tickedAtMs = Number.POSITIVE_INFINITY;
  /** The epoch that the store is being asked for. */
  #requestedEpoch: Epoch | undefined;
  #otherLeaderHeardAtMs = Number.NEGATIVE_INFINITY;
  /** The lease's latest revision, and since when it has not changed. A lease that nobody renews lapses. */
  #lastSeen = { revision: 0, sinceMs: 0 };
  #storeBusy = false;

  constructor(bootId: string, leaseMs: number) {
    this.#bootId = bootId;
    this.#leaseMs = leaseMs;
  }

  setLeaseMs(leaseMs: number): void {
    this.#leaseMs = leaseMs;
  }

  /**
   * The epoch to command under. A leader that has not ticked for a whole lease time has none, since it may have been
   * replaced.
   */
  epochAt(nowMs: number): Epoch | undefined {
    return this.#hasStalled(nowMs) ? undefined : this.#epoch;
  }

  step(event: LeadershipEvent, nowMs: number): LeadershipAction[] {
    if (this.#hasStalled(nowMs)) this.#resumeAfterStall(nowMs);
    switch (event.kind) {
      case "tick":
        return this.#tick(nowMs);
      case "read":
        return this.#onLeaseRead(event.entry, nowMs);
      case "swapped":
        return this.#onSwapped(event.epoch, event.won);
      case "store-failed":
        this.#storeBusy = false;
        return [];
      case "leader":
        return this.#onOtherLeader(event.leader, nowMs);
      case "fence":
        return this.#onFence(event.epoch);
    }
  }

  #hasStalled(nowMs: number): boolean {
    return nowMs - this.#tickedAtMs > this.#leaseMs;
  }

  /**
   * We received nothing during the stall, so another coordinator may lead by now, and what we know of the cluster is
   * out of date. We follow for one lease time before we try to lead.
   */
  #resumeAfterStall(nowMs: number): void {
    this.#epoch = undefined;
    this.#requestedEpoch = undefined;
    this.#lastSeen = { ...this.#lastSeen, sinceMs: nowMs };
    this.#otherLeaderHeardAtMs = nowMs;
  }

  #tick(nowMs: number): LeadershipAction[] {
    this.#tickedAtMs = nowMs;
    return this.#epoch ? [{ kind: "announce", epoch: this.#epoch }, ...this.#readLease()] : this.#readLease();
  }

  #readLease(): LeadershipAction[] {
    if (this.#storeBusy) return [];
    this.#storeBusy = true;
    return [{ kind: "read" }];
  }

  #onLeaseRead({ lease, revision }: LeaseEntry, nowMs: number): LeadershipAction[] {
    if (revision !== this.#lastSeen.revision) this.#lastSeen = { revision, sinceMs: nowMs };
    this.#highestCounter = Math.max(this.#highestCounter, lease?.epoch.counter ?? 0);
    const oursOrNobodys = revision === 0 || lease?.epoch.bootId === this.#bootId;
    if (!oursOrNobodys) this.#epoch = undefined;
    if (this.#epoch) return [{ kind: "renew", lease: { epoch: this.#epoch, resigned: false }, revision }];

    const free = oursOrNobodys || lease?.resigned || nowMs - this.#lastSeen.sinceMs >= this.#leaseMs;
    if (free && nowMs - this.#otherLeaderHeardAtMs >= this.#leaseMs) {
      this.#requestedEpoch = { counter: this.#highestCounter + 1, bootId: this.#bootId };
      return [{ kind: "acquire", lease: { epoch: this.#requestedEpoch, resigned: false }, revision }];
    }
    this.#storeBusy = false;
    return [];
  }

  #onSwapped(epoch: Epoch, won: boolean): LeadershipAction[] {
    this.#storeBusy = false;
    // Only a newly acquired lease makes us the leader, and only if no higher epoch has been heard of meanwhile. A
    // renewal ends here, because its counter is never above the highest.
    if (!won || this.#requestedEpoch === undefined || epoch.counter <= this.#highestCounter) return [];
    this.#highestCounter = epoch.counter;
    this.#epoch = epoch;
    return [{ kind: "announce", epoch }];
  }

  #onOtherLeader({ epoch, resigning }: Leader, nowMs: number): LeadershipAction[] {
    if (epoch.bootId === this.#bootId) return [];
    this.#highestCounter = Math.max(this.#highestCounter, epoch.counter);
    this.#otherLeaderHeardAtMs = resigning ? Number.NEGATIVE_INFINITY : nowMs;
    if (resigning) return this.#readLease();
    if (this.#epoch && outranks(epoch, this.#epoch)) this.#epoch = undefined;
    return [];
  }

  /**
   * A receiver that holds a higher epoch refuses our commands, so we stop. If the lease then proves to be ours still,
   * we acquire it again with an epoch above the receiver's.
   */
  #onFence(held: Epoch): LeadershipAction[] {
    if (this.#epoch && sameEpoch(held, this.#epoch)) return [];
    this.#highestCounter = Math.max(this.#highestCounter, held.counter);
    if (this.#epoch === undefined || !locksOut(held, this.#epoch)) return [];
    this.#epoch = undefined;
    return this.#readLease();
  }
}
