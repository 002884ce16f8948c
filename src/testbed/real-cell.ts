import { mkdirSync, rmSync } from "node:fs";
import { rename } from "node:fs/promises";
import { join } from "node:path";
import type { CellFaultKind } from "../bus/faults.ts";
import type { CellState } from "../bus/messages/recovery.ts";
import { topics } from "../bus/topics.ts";
import type { CellConfig } from "../config/config.ts";
import { writeProblem } from "../files/problem-file.ts";
import { type BothWays, bothWays, type Direction, NOTHING } from "../model/direction.ts";
import type { LivePlan } from "../model/plan.ts";
import type { JudgedCell, Surroundings } from "../simulation/simulator/judged-cell.ts";
import { SimulatedRadio } from "../simulation/simulator/simulated-radio.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { CONTROL_LINK_PORT, type Site } from "./addresses.ts";
import type { BackgroundLoad } from "./background-load.ts";
import type { Folder } from "./folder.ts";
import { type CableState, type Network, WHOLE_CABLE } from "./network.ts";
import { Service, script } from "./service.ts";

export interface Hardware {
  readonly folder: Folder;
  readonly network: Network;
  readonly sites: readonly Site[];
  readonly load: BackgroundLoad;
}

/** What a cell's agent has told its radio. */
export interface RadioState {
  readonly onAir: boolean;
  readonly probing: boolean;
  readonly plan: LivePlan | undefined;
  readonly admittedBps: ReadonlyMap<string, BothWays>;
}

const RADIO_OFF: RadioState = { onAir: false, probing: false, plan: undefined, admittedBps: new Map() };
const DEAD_CABLE: CableState = { signal: true, up: false, down: false };

function shellQuoted(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** A cell as the simulator sees it, whose agent, cable and traffic are real. Only its radio is simulated. */
export class RealCell implements JudgedCell {
  readonly radio: SimulatedRadio;
  readonly loadIsMeasured = true;
  /** Absent for a cell that a reloaded config has added, which has no host. */
  readonly agent: Service | undefined;
  config: CellConfig;
  alive: boolean;
  boots = 1;
  onAir = false;
  probing = false;
  plan: LivePlan | undefined;
  admittedBps = RADIO_OFF.admittedBps;
  state: Pick<CellState, "grant"> | undefined;
  /** Resolves once the faults so far have reached the hosts. */
  settled: Promise<void> = Promise.resolve();

  readonly #world: Surroundings;
  readonly #hardware: Hardware;
  readonly #site: Site | undefined;
  readonly #backgroundBps = { up: 0, down: 0 };
  readonly #subscriptions: (() => void)[];
  #reportedBps = NOTHING;
  #cable = WHOLE_CABLE;

  constructor(config: CellConfig, world: Surroundings, hardware: Hardware) {
    const { bus } = world.context;
    this.config = config;
    this.#world = world;
    this.#hardware = hardware;
    this.#site = hardware.sites.find(({ cell }) => cell === config.id);
    this.alive = this.#site !== undefined;
    this.radio = new SimulatedRadio(config, world, () => this.#inTurn(() => this.#writeCsi()));
    this.#subscriptions = [
      bus.subscribe(topics.load, config.id, ({ loadBps, downLoadBps = 0 }) => {
        this.#reportedBps = { up: loadBps, down: downLoadBps };
      }),
      bus.subscribe(topics.cellState, config.id, ({ grant }) => {
        this.state = { grant };
        if (grant) world.changed(this);
      }),
    ];
    mkdirSync(this.#csiFolder, { recursive: true });
    this.agent = this.#site && this.#startAgent(this.#site);
    this.#inTurn(() => this.#writeCsi());
    if (this.#site === undefined) return;
    this.#setLoad("up", config.loadBps ?? 0);
    this.#setLoad("down", config.downLoadBps);
  }

  get cableWhole(): boolean {
    return this.#cable.signal && this.#cable.up && this.#cable.down;
  }

  /** Anyone may add traffic, so the agent's count stands. On the air it shows only what gets through. */
  get loadBps(): BothWays {
    return bothWays((way) => (this.onAir && this.#backgroundBps[way]) || this.#reportedBps[way]);
  }

  /** A radio keeps running what it was last told, also when the agent has gone. */
  runRadio({ onAir, probing, plan, admittedBps }: RadioState): void {
    this.onAir = onAir;
    this.probing = probing;
    this.plan = plan;
    this.admittedBps = admittedBps;
    this.#world.medium.transmit(this.config.id, plan);
    this.#world.changed(this);
  }

  apply(kind: CellFaultKind, amount: number): void {
    if (this.#site === undefined) throw new InputError(`${this.config.id} has no host. Bring the testbed up again.`);
    const effects: Record<CellFaultKind, () => void> = {
      cut: () => this.#setCable(DEAD_CABLE),
      cut_with_alarm: () => this.#setCable({ ...this.#cable, signal: false }),
      cut_uplink: () => this.#setCable({ ...this.#cable, up: false }),
      cut_downlink: () => this.#setCable({ ...this.#cable, down: false }),
      repair: () => this.#setCable(WHOLE_CABLE),
      crash: () => this.#crash(),
      restart: () => this.#restart(),
      load: () => this.#setLoad("up", amount),
      down_load: () => this.#setLoad("down", amount),
    };
    effects[kind]();
  }

  reconfigure(config: CellConfig): void {
    this.config = config;
  }

  stop(): void {
    this.radio.stop();
    for (const cancel of this.#subscriptions) cancel();
    void this.agent?.kill();
  }

  get #home(): string {
    return this.#hardware.folder.home(this.config.id);
  }

  get #csiFolder(): string {
    return join(this.#home, "csi");
  }

  #startAgent({ cell, air }: Site): Service {
    const { folder, network, sites } = this.#hardware;
    const radio = [...script("radio-client.js"), folder.radioSocket].map(shellQuoted).join(" ");
    const flags = {
      config: folder.config,
      interface: "cable",
      "load-interface": "access",
      csi: this.#csiFolder,
      "csi-error": this.#world.context.config.simulator.csiError,
      "state-dir": join(this.#home, "run"),
      radio: `exec ${radio}`,
      "air-listen": `${air}:${CONTROL_LINK_PORT}`,
      "air-peers": sites.map((site) => `${site.air}:${CONTROL_LINK_PORT}`).join(),
    };
    const words = Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, String(value)]);
    const command = [...script("../cli/main.js"), "cell", cell, "--forward", ...words];
    return new Service(network.hosts.get(cell)!, command, folder.log(cell));
  }

  #inTurn(change: () => Promise<void>): void {
    this.settled = this.settled.then(change).catch((error) => this.#world.context.log.error(messageOf(error)));
  }

  /** A host that is off passes nothing, though the far end of its cable still has light. */
  #setCable(cable: CableState): void {
    this.#cable = cable;
    const real = this.alive ? cable : { ...DEAD_CABLE, signal: cable.signal };
    this.#inTurn(() => this.#hardware.network.setCable(this.#site!, real));
  }

  #crash(): void {
    this.alive = false;
    this.state = undefined;
    this.#inTurn(() => this.agent!.kill());
    this.#setCable(this.#cable);
    this.runRadio(RADIO_OFF);
    this.#world.medium.setPower(this.config.id, false);
  }

  #restart(): void {
    this.#crash();
    this.alive = true;
    this.boots++;
    this.#world.medium.setPower(this.config.id, true);
    this.#setCable(this.#cable);
    this.#inTurn(async () => {
      rmSync(join(this.#home, "run"), { recursive: true, force: true });
      this.agent!.start();
    });
  }

  #setLoad(direction: Direction, bps: number): void {
    const scale = this.#world.context.config.forwarding?.scale ?? 1;
    // The cable would drop the rest, and making it could take the whole machine.
    const offeredBps = Math.min(bps, 2 * this.config.capacityBps);
    this.#backgroundBps[direction] = bps;
    this.#inTurn(() => this.#hardware.load.set(this.#site!, direction, offeredBps * scale));
  }

  async #writeCsi(): Promise<void> {
    const { neighbours } = this.config;
    const sounding = neighbours.length > 0 ? this.radio.sounding() : undefined;
    if (sounding === undefined) return;
    const { bandwidthHz, powerW, noiseW } = this.#world.context.config.radio;
    const draft = join(this.#csiFolder, ".draft.npz");
    // An agent reads only the channels and the names.
    const rest = { spareBps: neighbours.map(() => 0), demandBps: 0, bandwidthHz, powerW, noiseW, ris: null };
    await writeProblem(draft, { channels: sounding.channels, neighbourNames: neighbours, ...rest });
    await rename(draft, join(this.#csiFolder, "latest.npz"));
  }
}
