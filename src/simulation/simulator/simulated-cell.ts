import { CellAgent } from "../../agents/cell/agent.ts";
import { type Duty, type Equipment, ON_CABLE } from "../../agents/cell/equipment.ts";
import type { Bus } from "../../bus/bus.ts";
import type { CellFaultKind } from "../../bus/faults.ts";
import type { CellState } from "../../bus/messages/recovery.ts";
import { topics } from "../../bus/topics.ts";
import type { CellConfig, Config } from "../../config/config.ts";
import type { BothWays, Direction } from "../../model/direction.ts";
import { LIMITS } from "../../model/limits.ts";
import type { LivePlan } from "../../model/plan.ts";
import { type Cancel, every } from "../../support/clock.ts";
import type { JudgedCell, Surroundings } from "./judged-cell.ts";
import { SimulatedRadio } from "./simulated-radio.ts";

const NOBODY: ReadonlyMap<string, BothWays> = new Map();
const CAPABILITIES = { maxSlots: LIMITS.slots, down: true, forwards: false };

/** A cell's cable and radio, under the same agent that a real host runs. */
export class SimulatedCell implements JudgedCell {
  readonly radio: SimulatedRadio;
  config: CellConfig;
  loadBps: BothWays;
  onAir = false;
  probing = false;
  plan: LivePlan | undefined;
  admittedBps = NOBODY;
  boots = 0;

  readonly #world: Surroundings;
  readonly #cableCarries: Record<Direction, boolean> = { up: true, down: true };
  #agent: CellAgent | undefined;
  #stopAlarm: Cancel | undefined;

  constructor(config: CellConfig, loadBps: BothWays, world: Surroundings) {
    this.config = config;
    this.loadBps = loadBps;
    this.#world = world;
    this.#boot();
    this.radio = new SimulatedRadio(config, world, () => this.#agent?.sendCsi());
  }

  get alive(): boolean {
    return this.#agent !== undefined;
  }

  get cableWhole(): boolean {
    return this.#cableCarries.up && this.#cableCarries.down;
  }

  get state(): Pick<CellState, "fence" | "grant"> | undefined {
    return this.#agent?.snapshot();
  }

  apply(kind: CellFaultKind, amount: number): void {
    const effects: Record<CellFaultKind, () => void> = {
      cut: () => this.#setCable({ up: false, down: false }),
      cut_with_alarm: () => this.#cutWithAlarm(),
      cut_uplink: () => this.#setCable({ up: false }),
      cut_downlink: () => this.#setCable({ down: false }),
      repair: () => this.#repair(),
      crash: () => this.#crash(),
      restart: () => this.#restart(),
      load: () => this.#setLoad("up", amount),
      down_load: () => this.#setLoad("down", amount),
    };
    effects[kind]();
  }

  reconfigure(cell: CellConfig, config: Config): void {
    this.config = cell;
    this.#agent?.reconfigure(config);
  }

  stop(): void {
    this.#crash();
    this.#stopAlarm?.();
    this.radio.stop();
  }

  #boot(): void {
    const { context, controlLink, medium } = this.#world;
    const paths = { cable: context.bus.on(this.#cable()), air: context.bus.on(controlLink) };
    const parts = { config: context.config, cell: this.config, clock: context.clock, equipment: this.#equipment() };
    medium.setPower(this.config.id, true);
    this.#agent = new CellAgent({ ...parts, ...paths }, `${context.bootId}-${++this.boots}`);
  }

  #crash(): void {
    this.#agent?.stop();
    this.#agent = undefined;
    this.admittedBps = NOBODY;
    this.#run(ON_CABLE);
    this.#world.medium.setPower(this.config.id, false);
  }

  #restart(): void {
    this.#crash();
    this.#boot();
  }

  #run({ onAir, plan, probing }: Duty): void {
    this.onAir = onAir;
    this.plan = plan;
    this.probing = probing;
    this.#world.medium.transmit(this.config.id, plan);
  }

  /** The bus as this cell has it: a cut cable takes the cell off it. */
  #cable(): Bus {
    const { bus } = this.#world;
    const carries = this.#cableCarries;
    return {
      connected: true,
      publish: (subject, payload, lane) => void (carries.up && bus.publish(subject, payload, lane)),
      subscribe: (subject, receiver, options) =>
        bus.subscribe(subject, (...message) => carries.down && receiver(...message), options),
      flush: async () => {},
      close: async () => {},
    };
  }

  #equipment(): Equipment {
    const { changed } = this.#world;
    return {
      capabilities: CAPABILITIES,
      // Like BFD's, the keep-alive is an echo, and so needs both directions.
      keepAlive: () => this.cableWhole,
      loadBps: () => this.loadBps.up,
      downLoadBps: () => this.loadBps.down,
      run: (duty) => {
        this.#run(duty);
        changed(this);
      },
      admit: (admissions) => {
        this.admittedBps = new Map([...admissions].map(([cell, { admittedBps }]) => [cell, admittedBps]));
        changed(this);
      },
      measureUp: (cutCell, plan) => this.radio.measureUp(cutCell, plan),
      measureDown: (plan) => this.radio.measureDown(plan),
      interference: (cutCell) => this.radio.interference(cutCell),
      pilots: (neighbours) => this.radio.pilots(neighbours),
      sounding: () => this.radio.sounding(),
      sound: () => this.radio.sound(),
    };
  }

  #setCable(carries: Partial<BothWays<boolean>>): void {
    Object.assign(this.#cableCarries, carries);
  }

  #cutWithAlarm(): void {
    const { clock, config } = this.#world.context;
    this.#setCable({ up: false, down: false });
    this.#agent?.signalLost();
    this.#alarm(true);
    this.#stopAlarm ??= every(clock, config.timers.repeatMs, () => this.#alarm(true));
  }

  #repair(): void {
    this.#setCable({ up: true, down: true });
    if (this.#stopAlarm === undefined) return;
    this.#stopAlarm();
    this.#stopAlarm = undefined;
    this.#alarm(false);
  }

  /** It comes from the switch at the cable's far end, which is still on the bus. */
  #alarm(raised: boolean): void {
    this.#world.context.bus.publish(topics.alarm, this.config.id, { source: "simulator", raised });
  }

  #setLoad(direction: Direction, loadBps: number): void {
    this.loadBps = { ...this.loadBps, [direction]: Math.round(loadBps) };
    this.#agent?.loadChanged();
  }
}
