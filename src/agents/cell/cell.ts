import type { Beacon, CellCommand, CellState } from "../../bus/messages/recovery.ts";
import type { Heartbeat } from "../../bus/messages/telemetry.ts";
import { type Fence, obeys, sameFence } from "../../model/fence.ts";
import { type Grant, type LivePlan, offersOf, streamsOf, totalBps } from "../../model/plan.ts";

export interface CellOptions {
  readonly bootId: string;
  readonly missLimit: number;
  /** How long a cell with a working cable stays on the air when no coordinator speaks to it. */
  readonly orphanMs: number;
}

export type CellEvent =
  /** Once for each heartbeat. `keepAlive`: the cable's keep-alive has arrived since the last tick. */
  | { readonly kind: "tick"; readonly keepAlive: boolean }
  | { readonly kind: "signal-lost" }
  | { readonly kind: "command"; readonly command: CellCommand };

export type CellAction =
  /** Run this plan. With none, a cell on the air has its control link alone. */
  | { readonly kind: "run"; readonly onAir: boolean; readonly plan: LivePlan | undefined }
  | { readonly kind: "heartbeat"; readonly heartbeat: Heartbeat }
  | { readonly kind: "beacon"; readonly beacon: Beacon }
  /** Say what the cell holds, now. */
  | { readonly kind: "report" };

/** What a cell does about its own cable. */
export class Cell {
  readonly #options: CellOptions;
  #misses = 0;
  #sequence = 0;
  #onAir = false;
  #fence: Fence | undefined;
  #direct: LivePlan | undefined;
  #grant: Grant | undefined;
  #released = false;
  /** The last moment at which a failed cable or a coordinator was a reason to be on the air. */
  #reasonAtMs = 0;

  constructor(options: CellOptions) {
    this.#options = options;
  }

  get cableReceives(): boolean {
    return this.#misses < this.#options.missLimit;
  }

  get state(): CellState {
    return { fence: this.#fence, armedPlan: this.#direct?.id ?? "", onAir: this.#onAir, grant: this.#grant };
  }

  step(event: CellEvent, nowMs: number): CellAction[] {
    const [wasOnAir, ran] = [this.#onAir, this.#running];
    let report = false;
    if (event.kind === "command") report = this.#command(event.command, nowMs);
    else if (event.kind === "signal-lost") this.#misses = this.#options.missLimit;
    else this.#misses = event.keepAlive ? 0 : this.#misses + 1;
    this.#choosePath(nowMs);

    const changed = this.#onAir !== wasOnAir || this.#running !== ran;
    const actions: CellAction[] = changed ? [{ kind: "run", onAir: this.#onAir, plan: this.#running }] : [];
    if (changed || event.kind !== "command") actions.push(...this.#heartbeats());
    if (changed || report) actions.push({ kind: "report" });
    return actions;
  }

  get #running(): LivePlan | undefined {
    return this.#onAir ? (this.#grant?.plan ?? this.#direct) : undefined;
  }

  /** Says whether the sender needs an answer: a refusal, or the receipt for something new. */
  #command({ fence, direct, grant, release }: CellCommand, nowMs: number): boolean {
    if (!obeys(this.#fence, fence)) return true;
    const isNew = !sameFence(this.#fence, fence);
    this.#reasonAtMs = nowMs;
    this.#fence = fence;
    this.#released = release === true;
    if (isNew) this.#direct = direct ?? this.#direct;
    if (release) this.#grant = undefined;
    else if (grant && (isNew || this.#grant === undefined)) this.#grant = grant;
    return isNew;
  }

  #choosePath(nowMs: number): void {
    if (!this.cableReceives) {
      // A release that predates this failure must not cut the wait-to-restore time short.
      [this.#onAir, this.#released, this.#reasonAtMs] = [true, false, nowMs];
    } else if (this.#released || nowMs - this.#reasonAtMs > this.#options.orphanMs) {
      [this.#onAir, this.#grant] = [false, undefined];
    } else if (this.#onAir || this.#grant !== undefined) {
      // Waiting to restore on a plan that carries nothing would only prolong the outage.
      this.#onAir = totalBps(streamsOf(this.#grant?.plan ?? this.#direct)) > 0;
    }
  }

  #heartbeats(): CellAction[] {
    const heartbeat: Heartbeat = {
      path: "cable",
      cableReceives: this.cableReceives,
      runningPlan: this.#running?.id ?? "",
      bootId: this.#options.bootId,
      sequence: ++this.#sequence,
    };
    if (!this.#onAir) return [{ kind: "heartbeat", heartbeat }];
    const offers = offersOf(this.#running);
    return [
      {
        kind: "beacon",
        beacon: { heartbeat: { ...heartbeat, path: "air" }, offers, granted: this.#grant !== undefined },
      },
      { kind: "heartbeat", heartbeat },
    ];
  }
}
