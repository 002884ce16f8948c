import type { Interference } from "../../bus/messages/telemetry.ts";
import type { LivePlan } from "../../model/plan.ts";
import type { Channels } from "../../radio/problem.ts";

export interface Sounding {
  /** Differs for each sounding. */
  readonly version: string;
  readonly ageMs: number;
  /** RMS error, as a share of the channel's RMS gain. */
  readonly error: number;
  readonly channels: Channels;
}

/** A cell's cable and radio, real or simulated. No call may block. */
export interface Equipment {
  /** Whether the cable's keep-alive has arrived since the last call. */
  keepAlive(): boolean;
  /** The cell's own traffic, if it is known yet. */
  loadBps(): number | undefined;
  /** The latest CSI, if there is any. */
  sounding(): Sounding | undefined;
  /** What this cell receives from cut cells other than `caller`: the same object for as long as that is unchanged. */
  interference(caller: string): Omit<Interference, "helper"> | undefined;
  /** Sends the cell's traffic by this plan, or over the cable. */
  run(onAir: boolean, plan: LivePlan | undefined): void;
  /** Lets this much of each cut cell's traffic onto the cable, and nobody else's. */
  admit(admittedBps: ReadonlyMap<string, number>): void;
}
