import type { Equipment, Reception, Sounding } from "../../agents/cell/equipment.ts";
import type { Context } from "../../bus/context.ts";
import type { CsiFaultKind } from "../../bus/faults.ts";
import { type CellConfig, geometryOf } from "../../config/config.ts";
import type { LivePlan } from "../../model/plan.ts";
import { perturb, stack } from "../../radio/channel-model.ts";
import { type ComplexArray, toPairs, zeros } from "../../radio/complex-array.ts";
import { csiErrorAt } from "../../radio/margin.ts";
import type { Channels } from "../../radio/problem.ts";
import { type Cancel, every } from "../../support/clock.ts";
import { Random } from "../../support/random.ts";
import type { JudgedStream, RadioMedium } from "./radio-medium.ts";
import type { SimulatedRis } from "./simulated-ris.ts";
import type { TrueChannels } from "./true-channels.ts";

export interface Air {
  readonly context: Context;
  readonly channels: TrueChannels;
  readonly medium: RadioMedium;
  readonly surfaces: ReadonlyMap<string, SimulatedRis>;
}

type Radio = Required<Pick<Equipment, "measureUp" | "measureDown" | "interference" | "pilots" | "sounding" | "sound">>;

/** The cells send their first CSI about this far apart, because one process draws it all. */
const FIRST_CSI_MS = 20;

/** All that one cell's radio can measure. It learns of the true channels only by measuring them. */
export class SimulatedRadio implements Radio {
  readonly #air: Air;
  readonly #onSounding: () => void;
  readonly #timers: Cancel[];
  #cell: CellConfig;
  /** How good its soundings are; absent while it makes none. */
  #quality: { readonly error: number; readonly ageMs: number } | undefined;
  #number = 0;
  #soundedAtMs: number;
  #sounded: (() => Channels) | undefined;
  #sweeping = false;
  #pilots: { readonly truth: readonly ComplexArray[]; readonly gains: number[]; readonly error: number } | undefined;
  #pilotCount = 0;
  #cancelOverdue: Cancel | undefined;

  constructor(cell: CellConfig, air: Air, onSounding: () => void) {
    const { clock, config } = air.context;
    const { repeatMs, csiIntervalMs } = config.timers;
    this.#air = air;
    this.#cell = cell;
    this.#onSounding = onSounding;
    this.#quality = { error: config.simulator.csiError, ageMs: 0 };
    this.#soundedAtMs = clock.now();
    const phase = new Random(cell.id).uniform();
    const spreadMs = Math.max(repeatMs, FIRST_CSI_MS * config.cells.size);
    this.#timers = [
      clock.after(phase * spreadMs, () => this.#sounded === undefined && onSounding()),
      every(clock, csiIntervalMs, () => this.#soundAsDue(), (0.5 + phase) * csiIntervalMs),
    ];
  }

  /** `moved`: the cell, its RIS or its neighbours are not what they were, so its CSI is void. */
  reconfigure(cell: CellConfig, moved: boolean): void {
    this.#cell = cell;
    if (moved) this.#soundAtOnce();
  }

  stop(): void {
    for (const cancel of this.#timers) cancel();
    this.#cancelOverdue?.();
  }

  /** On the air this changes only how good the last sounding was, because a new one would not be free. */
  apply(kind: CsiFaultKind, amount: number): void {
    const { csiError } = this.#air.context.config.simulator;
    const error = kind === "csi_noisy" ? Math.min(1, amount) : csiError;
    this.#quality = kind === "csi_missing" ? undefined : { error, ageMs: kind === "csi_old" ? amount : 0 };
    if (this.#onAir) this.#announce();
    else this.#soundAtOnce();
  }

  measureUp(cutCell: string, plan: LivePlan): Reception | undefined {
    return this.#measure(cutCell, plan, ({ direction, helper }) => direction === "up" && helper === this.#cell.id);
  }

  measureDown(plan: LivePlan): Reception | undefined {
    if (!plan.slots.some(({ direction }) => direction === "down")) return undefined;
    return this.#measure(this.#cell.id, plan, ({ direction }) => direction === "down");
  }

  interference(cutCell: string): ReturnType<Radio["interference"]> {
    return this.#air.medium.interference(cutCell, this.#cell.id);
  }

  /** They are as noisy as its soundings. During a sweep there is no one pattern for them to describe. */
  pilots(neighbours: readonly string[]): ReturnType<Radio["pilots"]> {
    if (this.#sweeping) return undefined;
    const { simulator, radio } = this.#air.context.config;
    const truth = neighbours.map((helper) => this.#air.medium.effective(this.#cell, helper));
    const error = this.#quality?.error ?? simulator.csiError;
    const last = this.#pilots;
    const unchanged = last?.truth.length === truth.length && truth.every((each, at) => each === last.truth[at]);
    if (!unchanged || last.error !== error) {
      const sizes = { neighbours: truth.length, rxAntennas: radio.rxAntennas, txAntennas: radio.antennas, elements: 0 };
      const exact = { ...sizes, direct: stack(truth), risToCell: zeros(0), cellToRis: zeros(0) };
      const random = new Random(simulator.seed, "pilots", this.#cell.id, this.#pilotCount++);
      const { direct } = error > 0 ? perturb(exact, error, random) : exact;
      this.#pilots = { truth, gains: toPairs(direct).flat(), error };
    }
    return { gains: this.#pilots!.gains, error };
  }

  /** An old sounding is one that differs from the true channels by the drift of its age. */
  sounding(): Sounding | undefined {
    if (this.#quality === undefined) return undefined;
    const { context, channels } = this.#air;
    const { bootId, config, clock } = context;
    const { error, ageMs } = this.#quality;
    this.#sounded ??= channels.snapshot(this.#cell, this.#cell.neighbours);
    const wrongBy = csiErrorAt(error, config.radio.csiDrift, ageMs);
    const random = new Random(config.simulator.seed, this.#cell.id, this.#number);
    return {
      version: `${bootId}-${this.#number}`,
      ageMs: ageMs + clock.now() - this.#soundedAtMs,
      error,
      // A cell that moves sounds again at once.
      geometry: geometryOf(config, this.#cell),
      channels: wrongBy > 0 ? perturb(this.#sounded(), wrongBy, random) : this.#sounded(),
    };
  }

  /** On the air, a sounding takes its real time and moves the RIS. It is given up when the cell leaves the air. */
  sound(): void {
    if (this.#sweeping || this.#quality === undefined) return;
    const ris = this.#air.surfaces.get(this.#cell.ris ?? "");
    if (ris === undefined || !this.#onAir) {
      this.#soundAtOnce();
      return;
    }
    this.#sweeping = true;
    void ris
      .sweep(() => this.#onAir)
      .then((whole) => {
        this.#sweeping = false;
        if (whole) this.#soundAtOnce();
      });
  }

  get #onAir(): boolean {
    return this.#air.medium.planOf(this.#cell.id) !== undefined;
  }

  /** On the air a sounding is not free, so it waits until the cell is back on its cable. */
  #soundAsDue(): void {
    const { clock, config } = this.#air.context;
    this.#cancelOverdue?.();
    if (this.#onAir) this.#cancelOverdue = clock.after(config.timers.repeatMs, () => this.#soundAsDue());
    else this.#soundAtOnce();
  }

  #soundAtOnce(): void {
    this.#sounded = this.#air.channels.snapshot(this.#cell, this.#cell.neighbours);
    this.#soundedAtMs = this.#air.context.clock.now();
    this.#announce();
  }

  #announce(): void {
    this.#number++;
    this.#onSounding();
  }

  #measure(cutCell: string, plan: LivePlan, receives: (stream: JudgedStream) => boolean): Reception | undefined {
    const { medium } = this.#air;
    if (medium.planOf(cutCell) !== plan.id) return undefined;
    const received = medium.judge(cutCell).filter(receives);
    return { streams: received.map(({ slot, helper, trueBps }) => ({ slot, helper, supportedBps: trueBps })) };
  }
}
