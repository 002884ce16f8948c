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

/** Ticks in one lease time. Each is a renewal, or a look at somebody else's lease. */
export const TICKS_PER_LEASE = 6;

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
  #bid: Epoch | undefined;
  #rivalHeardAtMs = Number.NEGATIVE_INFINITY;
  #watched = { revision: 0, sinceMs: 0 };
  #storeBusy = false;

  constructor(bootId: string, leaseMs: number) {
    this.#bootId = bootId;
    this.#leaseMs = leaseMs;
  }

  setLeaseMs(leaseMs: number): void {
    this.#leaseMs = leaseMs;
  }

  /** The epoch to command under. A leader that has slept through a whole lease has none, whatever wakes it. */
  epochAt(nowMs: number): Epoch | undefined {
    return this.#slept(nowMs) ? undefined : this.#epoch;
  }

  step(event: LeadershipEvent, nowMs: number): LeadershipAction[] {
    if (this.#slept(nowMs)) this.#wake(nowMs);
    switch (event.kind) {
      case "tick":
        return this.#tick(nowMs);
      case "read":
        return this.#read(event.entry, nowMs);
      case "swapped":
        return this.#swapped(event.epoch, event.won);
      case "store-failed":
        this.#storeBusy = false;
        return [];
      case "leader":
        return this.#rival(event.leader, nowMs);
      case "fence":
        return this.#fence(event.epoch);
    }
  }

  #slept(nowMs: number): boolean {
    return nowMs - this.#tickedAtMs > this.#leaseMs;
  }

  /** Time in which we heard nothing is no evidence that nobody leads, and has left our cluster stale. So we listen. */
  #wake(nowMs: number): void {
    this.#epoch = this.#bid = undefined;
    this.#watched = { ...this.#watched, sinceMs: nowMs };
    this.#rivalHeardAtMs = nowMs;
  }

  #tick(nowMs: number): LeadershipAction[] {
    this.#tickedAtMs = nowMs;
    return this.#epoch ? [{ kind: "announce", epoch: this.#epoch }, ...this.#look()] : this.#look();
  }

  #look(): LeadershipAction[] {
    if (this.#storeBusy) return [];
    this.#storeBusy = true;
    return [{ kind: "read" }];
  }

  #read({ lease, revision }: LeaseEntry, nowMs: number): LeadershipAction[] {
    if (revision !== this.#watched.revision) this.#watched = { revision, sinceMs: nowMs };
    this.#highestCounter = Math.max(this.#highestCounter, lease?.epoch.counter ?? 0);
    const oursOrNobodys = revision === 0 || lease?.epoch.bootId === this.#bootId;
    if (!oursOrNobodys) this.#epoch = undefined;
    if (this.#epoch) return [{ kind: "renew", lease: { epoch: this.#epoch, resigned: false }, revision }];

    const free = oursOrNobodys || lease?.resigned || nowMs - this.#watched.sinceMs >= this.#leaseMs;
    if (free && nowMs - this.#rivalHeardAtMs >= this.#leaseMs) {
      this.#bid = { counter: this.#highestCounter + 1, bootId: this.#bootId };
      return [{ kind: "acquire", lease: { epoch: this.#bid, resigned: false }, revision }];
    }
    this.#storeBusy = false;
    return [];
  }

  #swapped(epoch: Epoch, won: boolean): LeadershipAction[] {
    this.#storeBusy = false;
    // A renewal is never above the highest counter, so only a fresh and still unbeaten win makes a leader.
    if (!won || this.#bid === undefined || epoch.counter <= this.#highestCounter) return [];
    this.#highestCounter = epoch.counter;
    this.#epoch = epoch;
    return [{ kind: "announce", epoch }];
  }

  #rival({ epoch, resigning }: Leader, nowMs: number): LeadershipAction[] {
    if (epoch.bootId === this.#bootId) return [];
    this.#highestCounter = Math.max(this.#highestCounter, epoch.counter);
    this.#rivalHeardAtMs = resigning ? Number.NEGATIVE_INFINITY : nowMs;
    if (resigning) return this.#look();
    const ours = this.#epoch;
    if (ours && (epoch.counter - ours.counter || epoch.bootId.localeCompare(ours.bootId)) > 0) this.#epoch = undefined;
    return [];
  }

  /** On a refusal we stop. If the lease then proves to be ours still, we take an epoch above the one refused for. */
  #fence(held: Epoch): LeadershipAction[] {
    if (this.#epoch && sameEpoch(held, this.#epoch)) return [];
    this.#highestCounter = Math.max(this.#highestCounter, held.counter);
    if (this.#epoch === undefined || !locksOut(held, this.#epoch)) return [];
    this.#epoch = undefined;
    return this.#look();
  }
}
