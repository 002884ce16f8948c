import type { Capabilities } from "../../bus/messages/recovery.ts";
import type { Interference, Pilots } from "../../bus/messages/telemetry.ts";
import type { BothWays } from "../../model/direction.ts";
import type { LivePlan } from "../../model/plan.ts";
import type { Channels } from "../../radio/problem.ts";

export interface Sounding {
  /** Differs for each sounding. */
  readonly version: string;
  readonly ageMs: number;
  /** RMS error, as a share of the channel's RMS gain. */
  readonly error: number;
  readonly channels: Channels;
  /** Names the rows of the channels. By default they are the cell's neighbours in the config. */
  readonly neighbours?: readonly string[];
  /** `geometryOf` the cell when the sounding was taken. Receivers refuse one that was taken elsewhere. */
  readonly geometry?: string;
}

/** What a cell does with its own traffic and its radio. */
export interface Duty {
  /** The users' traffic takes the air, and not the cable. With no plan, it is lost. */
  readonly onAir: boolean;
  /**
   * The schedule that the radio runs, with the rates that may be sent now. It also runs while the users are on the
   * cable: in a drill, just before a drain, and for `flushMs` after their return.
   */
  readonly plan: LivePlan | undefined;
  /** The plan is to be filled with probe traffic. */
  readonly probing: boolean;
}

export const ON_CABLE: Duty = { onAir: false, plan: undefined, probing: false };

/** What a helper does for one cut cell. */
export interface Admission {
  /** What it lets onto its cable, and takes from it, averaged over the frame. */
  readonly admittedBps: BothWays;
  /** The cut cell's schedule, with this helper's down precoders. A cell of the first release tells none. */
  readonly plan: LivePlan | undefined;
}

export interface MeasuredStream {
  /** Indexes the plan's slots. */
  readonly slot: number;
  readonly helper: string;
  /** The highest rate that the receiver could decode, while the slot is on the air. */
  readonly supportedBps: number;
}

/** What a receiver has measured of a plan. */
export interface Reception {
  /** Empty where the radio reports nothing. */
  readonly streams: readonly MeasuredStream[];
  /** What really arrives, where that is counted. */
  readonly arrivedBps?: number;
}

/** A cell's cable and radio, real or simulated. No call may block. What a device cannot do, it leaves out. */
export interface Equipment {
  readonly capabilities: Capabilities;
  /** How long packets may still be on their way over the air after the traffic has returned to the cable. */
  readonly flushMs?: number;

  /** Whether the cable's keep-alive has arrived since the last call. */
  keepAlive(): boolean;
  /** The cell's own traffic up, if it is known yet. */
  loadBps(): number | undefined;
  downLoadBps(): number | undefined;
  /** Why the latest duty or admissions are not in force, if they cannot be. */
  fault?(): string | undefined;

  run(duty: Duty): void;
  /** Carries this much for each of these cut cells, and nothing for any other. */
  admit(admissions: ReadonlyMap<string, Admission>): void;
  /** Whether the admission of this cut cell is in force yet. By default it is at once. */
  admits?(cutCell: string): boolean;
  /** Whether packets from this cut cell or helper still arrive, as they do when only its agent has stopped. */
  receivesFrom?(cell: string): boolean;
  /** Whether the router still sends packets for this cut cell through here. */
  sendsTo?(cutCell: string): boolean;
  /** Whether the router has yet to confirm the cell's latest route. `flushMs` counts from when it has. */
  awaitsRouter?(): boolean;

  /** As a helper: this radio's reception of its own up streams in a cut cell's plan. */
  measureUp?(cutCell: string, plan: LivePlan): Reception | undefined;
  /** As a cut cell: this radio's reception of the down streams of the plan that it runs. */
  measureDown?(plan: LivePlan): Reception | undefined;
  /** Where probes are real packets: the share of them that arrives, once that is known. */
  probesArriving?(): BothWays | undefined;
  /** What this cell receives from cut cells other than this one: the same object for as long as that is unchanged. */
  interference?(cutCell: string): Omit<Interference, "helper"> | undefined;
  /** The effective channels to these cells, under whatever the RIS shows now. */
  pilots?(neighbours: readonly string[]): Pick<Pilots, "gains" | "error"> | undefined;

  /** The latest CSI, if there is any. */
  sounding(): Sounding | undefined;
  /** Starts a full sounding, unless one is under way. Its end is told to the agent's `sendCsi`. */
  sound?(): void;
}
