import { CellAgent } from "../../agents/cell/agent.ts";
import type { Equipment, Sounding } from "../../agents/cell/equipment.ts";
import type { Bus } from "../../bus/bus.ts";
import type { Context } from "../../bus/context.ts";
import type { CellFaultKind } from "../../bus/faults.ts";
import type { CellState } from "../../bus/messages/recovery.ts";
import { topics } from "../../bus/topics.ts";
import type { CellConfig } from "../../config/config.ts";
import type { LivePlan } from "../../model/plan.ts";
import { perturb } from "../../radio/channel-model.ts";
import { csiErrorAt } from "../../radio/margin.ts";
import { type Cancel, every } from "../../support/clock.ts";
import { Random } from "../../support/random.ts";
import type { RadioMedium } from "./radio-medium.ts";
import type { TrueChannels } from "./true-channels.ts";

export interface Surroundings {
  readonly context: Context;
  readonly bus: Bus;
  readonly air: Bus;
  readonly channels: TrueChannels;
  readonly medium: RadioMedium;
  /** Something that bears on delivered traffic has changed. */
  changed(cell: SimulatedCell): void;
}

/** The cells send their first CSI about this far apart, because one process draws it all. */
const FIRST_CSI_MS = 20;
const NOBODY: ReadonlyMap<string, number> = new Map();

/** A cell's cable and radio, under the same agent that a real host runs. The public fields are ground truth. */
export class SimulatedCell {
  readonly config: CellConfig;
  loadBps: number;
  uplink = true;
  downlink = true;
  onAir = false;
  plan: LivePlan | undefined;
  admittedBps = NOBODY;
  boots = 0;

  readonly #world: Surroundings;
  #agent: CellAgent | undefined;
  #csi: { readonly error: number; readonly ageMs: number } | undefined;
  #sounding = { number: 0, atMs: 0 };
  #csiRead = false;
  #stopAlarm: Cancel | undefined;

  constructor(config: CellConfig, loadBps: number, world: Surroundings) {
    const { clock, config: all } = world.context;
    this.config = config;
    this.loadBps = loadBps;
    this.#world = world;
    this.#csi = { error: all.simulator.csiError, ageMs: 0 };
    this.#sounding.atMs = clock.now();
    this.#boot();
    const phase = new Random(config.id).uniform();
    const spreadMs = Math.max(all.timers.repeatMs, FIRST_CSI_MS * all.cells.size);
    clock.after(phase * spreadMs, () => this.#csiRead || this.#agent?.sendCsi());
    every(clock, all.timers.csiIntervalMs, () => this.#sound(), (0.5 + phase) * all.timers.csiIntervalMs);
  }

  get alive(): boolean {
    return this.#agent !== undefined;
  }

  get cableWhole(): boolean {
    return this.uplink && this.downlink;
  }

  get spareBps(): number {
    return Math.max(0, this.config.capacityBps - this.loadBps);
  }

  /** What the cell holds; nothing while it has crashed. */
  get state(): CellState | undefined {
    return this.#agent?.state;
  }

  apply(kind: CellFaultKind, amount: number): void {
    const { csiError } = this.#world.context.config.simulator;
    const effects: Record<CellFaultKind, () => void> = {
      cut: () => this.#setCable(false, false),
      cut_with_alarm: () => this.#cutWithAlarm(),
      cut_uplink: () => this.#setCable(false, this.downlink),
      cut_downlink: () => this.#setCable(this.uplink, false),
      repair: () => this.#repair(),
      crash: () => this.#crash(),
      restart: () => this.#boot(),
      load: () => this.#setLoad(amount),
      csi_noisy: () => this.#setCsi({ error: Math.min(1, amount), ageMs: 0 }),
      csi_old: () => this.#setCsi({ error: csiError, ageMs: amount }),
      csi_missing: () => this.#setCsi(undefined),
      csi_good: () => this.#setCsi({ error: csiError, ageMs: 0 }),
    };
    effects[kind]();
  }

  #boot(): void {
    const { context, air } = this.#world;
    this.#crash();
    const paths = { cable: context.bus.on(this.#cable()), air: context.bus.on(air) };
    const parts = { config: context.config, cell: this.config, clock: context.clock, equipment: this.#equipment() };
    this.#agent = new CellAgent({ ...parts, ...paths }, `${context.bootId}-${++this.boots}`);
  }

  #crash(): void {
    this.#agent?.stop();
    this.#agent = undefined;
    this.admittedBps = NOBODY;
    this.#run(false, undefined);
  }

  #run(onAir: boolean, plan: LivePlan | undefined): void {
    [this.onAir, this.plan] = [onAir, plan];
    this.#world.medium.transmit(this.config, plan);
  }

  /** The bus as this cell has it: a cut cable takes the cell off it. */
  #cable(): Bus {
    const { bus } = this.#world;
    return {
      connected: true,
      publish: (subject, payload, lane) => void (this.uplink && bus.publish(subject, payload, lane)),
      subscribe: (subject, receiver, options) =>
        bus.subscribe(subject, (...message) => this.downlink && receiver(...message), options),
      flush: async () => {},
      close: async () => {},
    };
  }

  #equipment(): Equipment {
    const { medium, changed } = this.#world;
    return {
      // Like BFD's, the keep-alive is an echo, and so needs both directions.
      keepAlive: () => this.cableWhole,
      loadBps: () => this.loadBps,
      sounding: () => this.#latestSounding(),
      interference: (caller) => medium.interference(caller, this.config.id),
      run: (onAir, plan) => {
        this.#run(onAir, plan);
        changed(this);
      },
      admit: (admittedBps) => {
        this.admittedBps = admittedBps;
        changed(this);
      },
    };
  }

  #setCable(uplink: boolean, downlink: boolean): void {
    [this.uplink, this.downlink] = [uplink, downlink];
  }

  #cutWithAlarm(): void {
    const { clock, config } = this.#world.context;
    this.#setCable(false, false);
    this.#agent?.signalLost();
    this.#alarm(true);
    this.#stopAlarm ??= every(clock, config.timers.repeatMs, () => this.#alarm(true));
  }

  #repair(): void {
    this.#setCable(true, true);
    if (this.#stopAlarm === undefined) return;
    this.#stopAlarm();
    this.#stopAlarm = undefined;
    this.#alarm(false);
  }

  /** It comes from the switch at the cable's far end, which is still on the bus. */
  #alarm(raised: boolean): void {
    this.#world.context.bus.publish(topics.alarm, this.config.id, { source: "simulator", raised });
  }

  #setLoad(loadBps: number): void {
    this.loadBps = Math.round(loadBps);
    this.#agent?.loadChanged();
  }

  #setCsi(csi: { error: number; ageMs: number } | undefined): void {
    this.#csi = csi;
    this.#sound();
  }

  #sound(): void {
    this.#sounding = { number: this.#sounding.number + 1, atMs: this.#world.context.clock.now() };
    this.#agent?.sendCsi();
  }

  /** The true channels stand still, so an old sounding is one that differs from them by the drift of its age. */
  #latestSounding(): Sounding | undefined {
    if (this.#csi === undefined) return undefined;
    const { bootId, config, clock } = this.#world.context;
    this.#csiRead = true;
    const { number, atMs } = this.#sounding;
    const { error, ageMs } = this.#csi;
    const truth = this.#world.channels.between(this.config, this.config.neighbours);
    const wrongBy = csiErrorAt(error, config.radio.csiDrift, ageMs);
    const channels =
      wrongBy > 0 ? perturb(truth, wrongBy, new Random(config.simulator.seed, this.config.id, number)) : truth;
    return { version: `${bootId}-${number}`, ageMs: ageMs + clock.now() - atMs, error, channels };
  }
}
