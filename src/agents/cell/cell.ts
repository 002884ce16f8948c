import type { CellCommand } from "../../bus/messages/recovery.ts";
import { type Fence, obeys, sameFence } from "../../model/fence.ts";
import { type Grant, type LivePlan, offersOf, streamsOf } from "../../model/plan.ts";
import { type Duty, ON_CABLE } from "./equipment.ts";

export interface CellOptions {
  readonly missLimit: number;
  /** How long a cell with a working cable stays on the air when no coordinator speaks to it. */
  readonly orphanMs: number;
  readonly flushMs: number;
}

/** What the rest of the agent knows, and the choice of a path depends on. */
export interface Circumstances {
  /** The cell has no traffic, so a grant of nothing covers it. */
  readonly idle: boolean;
  /** The helpers have admitted the running plan. */
  readonly admitted: boolean;
  /** A neighbour that is really cut sends through this cell. */
  readonly helping: boolean;
  /** The router may still be sending the cell's traffic to the air. */
  readonly awaitsRouter?: boolean;
}

export type CellEvent =
  /** Once for each heartbeat. `keepAlive`: the cable's keep-alive has arrived since the last tick. */
  | { readonly kind: "tick"; readonly keepAlive: boolean }
  | { readonly kind: "signal-lost" }
  | { readonly kind: "circumstances-changed" }
  | { readonly kind: "command"; readonly command: CellCommand };

/** What a cell has been told, and must not lose when its agent restarts. */
export interface Held {
  readonly fence?: Fence;
  readonly direct?: LivePlan;
  readonly grant?: Grant;
  readonly keepBack?: number;
  readonly onAir: boolean;
}

/**
 * While `probing`, the users are on the cable and the radio runs the grant: in a drill, and until a drain is admitted.
 * While `flushing`, they are back on the cable, and the radio runs on for the packets that are still on their way.
 */
type Phase = "cable" | "probing" | "air" | "flushing";

/** Decides whether a cell's traffic takes its cable or the air, and which plan its radio runs. */
export class Cell {
  options: CellOptions;
  #misses = 0;
  #phase: Phase;
  #duty = ON_CABLE;
  #fence: Fence | undefined;
  #direct: LivePlan | undefined;
  #grant: Grant | undefined;
  #keepBack: number | undefined;
  #released = false;
  /** The last moment at which a failed cable or a coordinator was a reason to be on the air. */
  #reasonAtMs: number;
  #flushedAtMs = 0;

  constructor(options: CellOptions, nowMs: number, held: Held = { onAir: false }) {
    this.options = options;
    this.#reasonAtMs = nowMs;
    this.#fence = held.fence;
    this.#direct = held.direct;
    this.#grant = held.grant;
    this.#keepBack = held.keepBack;
    this.#phase = held.onAir ? "air" : "cable";
    this.#updateDuty();
  }

  get cableReceives(): boolean {
    return this.#misses < this.options.missLimit;
  }

  /** With the plan as it was commanded. The same object for as long as nothing changes. */
  get duty(): Duty {
    return this.#duty;
  }

  /** Some of the users' packets may be on the air. */
  get usesAir(): boolean {
    return this.#phase === "air" || this.#phase === "flushing";
  }

  get held(): Held {
    const onAir = this.#phase === "air";
    return { fence: this.#fence, direct: this.#direct, grant: this.#grant, keepBack: this.#keepBack, onAir };
  }

  /** Says whether a command's sender needs an answer: a refusal, or the receipt for something new. */
  step(event: CellEvent, circumstances: Circumstances, nowMs: number): boolean {
    const answer = event.kind === "command" && this.#command(event.command, nowMs);
    if (event.kind === "signal-lost") this.#misses = this.options.missLimit;
    if (event.kind === "tick") this.#misses = event.keepAlive ? 0 : this.#misses + 1;
    this.#choosePath(circumstances, nowMs);
    this.#updateDuty();
    return answer;
  }

  #command({ fence, direct, grant, release, keepBack }: CellCommand, nowMs: number): boolean {
    if (!obeys(this.#fence, fence)) return true;
    const isNew = !sameFence(this.#fence, fence);
    this.#reasonAtMs = nowMs;
    this.#fence = fence;
    this.#keepBack = keepBack;
    this.#released = release === true;
    if (isNew) this.#direct = direct ?? this.#direct;
    const drillComesTooLate = grant?.purpose === "drill" && this.#phase === "air";
    if (release) this.#grant = undefined;
    else if (grant && !drillComesTooLate && (isNew || this.#grant === undefined)) this.#grant = grant;
    return isNew;
  }

  #choosePath({ idle, admitted, helping, awaitsRouter }: Circumstances, nowMs: number): void {
    const purpose = this.#grant?.purpose;
    if (this.#phase === "flushing" && awaitsRouter) this.#flushedAtMs = nowMs + this.options.flushMs;
    // The cable of a drained cell may be pulled at any moment, so a drain that works needs no coordinator.
    if (purpose === "drain" && admitted) this.#reasonAtMs = nowMs;

    if (!this.cableReceives) {
      if (purpose === "drill") this.#grant = undefined;
      this.#phase = "air";
      this.#reasonAtMs = nowMs;
      // A release that predates this failure must not cut the wait-to-restore time short.
      this.#released = false;
    } else if (this.#released || nowMs - this.#reasonAtMs > this.options.orphanMs) {
      this.#grant = undefined;
      this.#returnToCable(nowMs);
    } else if (purpose === "drill") {
      this.#phase = helping ? "cable" : "probing";
    } else if (purpose === "drain") {
      // Users who moved before the RIS has switched would lose packets when it does.
      const ready = this.#phase === "probing" && admitted && this.#grant!.settled;
      this.#phase = this.usesAir || ready ? "air" : "probing";
    } else if ((this.#phase === "air" || this.#grant !== undefined) && this.#planIsOfUse(idle)) {
      this.#phase = "air";
    } else {
      this.#returnToCable(nowMs);
    }
  }

  /** Waiting to restore on a plan that carries nothing would only prolong the outage. */
  #planIsOfUse(idle: boolean): boolean {
    const plan = this.#grant?.plan ?? this.#direct;
    return idle ? streamsOf(plan).length > 0 : offersOf(plan).length > 0;
  }

  #returnToCable(nowMs: number): void {
    if (this.#phase === "air") this.#flushedAtMs = nowMs + this.options.flushMs;
    this.#phase = this.usesAir && nowMs < this.#flushedAtMs ? "flushing" : "cable";
  }

  #updateDuty(): void {
    const before = this.#duty;
    if (this.#phase === "cable") {
      this.#duty = ON_CABLE;
      return;
    }
    const plan = this.#phase === "flushing" ? before.plan : (this.#grant?.plan ?? this.#direct);
    const onAir = this.#phase === "air";
    const probing = this.#phase === "probing";
    if (plan !== before.plan || onAir !== before.onAir || probing !== before.probing) {
      this.#duty = { onAir, plan, probing };
    }
  }
}
