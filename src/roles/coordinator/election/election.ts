import { type Context, everyAsConfigured } from "../../../bus/context.ts";
import { topics } from "../../../bus/topics.ts";
import { type Epoch, type Fence, sameEpoch } from "../../../model/fence.ts";
import type { Incident } from "../../../model/incident.ts";
import { readIncidents, readLease, swapLease } from "../../../store/records.ts";
import type { Store } from "../../../store/store.ts";
import { messageOf } from "../../../support/errors.ts";
import { Leadership, type LeadershipAction, type LeadershipEvent, TICKS_PER_LEASE } from "./leadership.ts";

type StoreAction = Exclude<LeadershipAction, { kind: "announce" }>;

/** Runs `Leadership` against the store and the bus. */
export class Election {
  readonly #context: Context;
  readonly #store: Store;
  readonly #onWin: (open: readonly Incident[]) => void;
  readonly #leadership: Leadership;
  #storeAway = false;
  #resigned = false;
  /** A renewal found no lease, so the store was wiped. The open incidents must be written to it again. */
  #wiped = false;

  /** `onWin` gets the incidents that the store has as open, before the new epoch can be used. */
  constructor(context: Context, store: Store, onWin: (open: readonly Incident[]) => void) {
    const { bootId, bus } = context;
    this.#context = context;
    this.#store = store;
    this.#onWin = onWin;
    this.#leadership = new Leadership(bootId, context.config.timers.leaseMs);
    context.onConfigChange(({ timers }) => this.#leadership.setLeaseMs(timers.leaseMs));
    bus.subscribe(topics.leader, "*", (leader) => this.#step({ kind: "leader", leader }));
    // No ticks are given while the bus is down, so `Leadership` treats an outage of the bus like a stall.
    everyAsConfigured(
      context,
      ({ timers }) => timers.leaseMs / TICKS_PER_LEASE,
      () => bus.connected && this.#step({ kind: "tick" }),
      0,
    );
  }

  get epoch(): Epoch | undefined {
    return this.#resigned ? undefined : this.#leadership.epochAt(this.#context.clock.now());
  }

  /** Call with the fence that a cell or a RIS reports, which may show that another leader has commanded it. */
  notice(fence: Fence | undefined): void {
    if (fence !== undefined) this.#step({ kind: "fence", epoch: fence.epoch });
  }

  /** Stops commanding at once. After `lastWork`, it hands over, so that a successor need not wait out the lease. */
  async resign(lastWork: () => Promise<void>): Promise<void> {
    const { epoch } = this;
    this.#resigned = true;
    await lastWork();
    if (epoch === undefined) return;
    // A renewal of ours may still be under way and change the revision, so a failed swap is tried once more.
    for (let attempt = 0; attempt < 2; attempt++) {
      const { lease, revision } = await readLease(this.#store);
      const isOurs = lease !== undefined && sameEpoch(lease.epoch, epoch);
      if (!isOurs || (await swapLease(this.#store, { epoch, resigned: true }, revision))) break;
    }
    this.#context.bus.publish(topics.leader, this.#context.bootId, { epoch, resigning: true });
  }

  #step(event: LeadershipEvent): void {
    if (this.#resigned) return;
    const { bootId, clock, bus } = this.#context;
    for (const action of this.#leadership.step(event, clock.now())) {
      if (action.kind === "announce") bus.publish(topics.leader, bootId, { epoch: action.epoch, resigning: false });
      else void this.#useStore(action);
    }
  }

  async #useStore(action: StoreAction): Promise<void> {
    const { log } = this.#context;
    const event = await this.#perform(action).catch((error): LeadershipEvent => {
      if (!this.#storeAway && !this.#resigned)
        log.warn(`a leader goes on, but none can be elected: ${messageOf(error)}`);
      return { kind: "store-failed" };
    });
    if (this.#storeAway && event.kind !== "store-failed") log.info("the store is back");
    this.#storeAway = event.kind === "store-failed";
    this.#step(event);
  }

  async #perform(action: StoreAction): Promise<LeadershipEvent> {
    if (action.kind === "read") return { kind: "read", entry: await readLease(this.#store) };
    const { lease, revision } = action;
    const skip = (key: string, error: Error): void => this.#context.log.warn({ key }, `left alone: ${error.message}`);
    const open = action.kind === "acquire" ? await readIncidents(this.#store.state, skip) : [];
    this.#wiped ||= revision === 0;
    const won = await swapLease(this.#store, lease, revision);
    if (won && (action.kind === "acquire" || this.#wiped)) this.#onWin(open);
    if (won) this.#wiped = false;
    return { kind: "swapped", epoch: lease.epoch, won };
  }
}
